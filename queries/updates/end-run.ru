# Record a production's last performance (046 $r).
# @param production work: its id or its heading
# @param date date: the year or the day of the last performance
DELETE { ?production m2r:terminationDate ?old } INSERT { ?production m2r:terminationDate ?date }
WHERE { OPTIONAL { ?production m2r:terminationDate ?old } }
