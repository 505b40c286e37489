"""The numbered steps by which a store's tables came to be what they are. A new store takes them all.

The tables that are made from the records are not migrated. After any step they are made anew, from the records.
To change a table, add a step at the end. One that has been released is never changed.
"""

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.scratch import Database, run_script

MIGRATIONS = (
    # 1: format 1.
    """CREATE TABLE setting (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE harvested (source TEXT, identifier TEXT, iri TEXT NOT NULL, PRIMARY KEY (source, identifier));
    CREATE TABLE extra (subject TEXT, line TEXT, PRIMARY KEY (subject, line)) WITHOUT ROWID""",
    # 2: format 2, with the history.
    """CREATE TABLE write (
        n INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, command TEXT NOT NULL,
        loaded INTEGER NOT NULL DEFAULT 0, undoes INTEGER
    );
    CREATE TABLE version (
        iri TEXT NOT NULL, write INTEGER NOT NULL, source TEXT, original TEXT, PRIMARY KEY (iri, write)
    );
    CREATE INDEX version_by_write ON version (write);
    CREATE TABLE extra_version (
        write INTEGER NOT NULL, line TEXT NOT NULL, was_there INTEGER NOT NULL, PRIMARY KEY (write, line)
    ) WITHOUT ROWID""",
    # 3: format 3. A write has an author, and a repository's address no longer ends in " deleted" to retire an id.
    """ALTER TABLE write ADD author TEXT NOT NULL DEFAULT '';
    ALTER TABLE harvested ADD is_retired INTEGER NOT NULL DEFAULT 0;
    UPDATE OR IGNORE harvested SET source = substr(source, 1, length(source) - 8), is_retired = 1
    WHERE source GLOB '* deleted'""",
    # 4: the links that a write has moved, and the old addresses of entities without a record.
    """CREATE TABLE moved_link (write INTEGER, iri TEXT, old TEXT, new TEXT, PRIMARY KEY (write, iri, old, new));
    CREATE TABLE redirect (old TEXT PRIMARY KEY, new TEXT NOT NULL);
    CREATE INDEX redirect_by_new ON redirect (new)""",
    # 5: proposals, each with its verdict.
    """CREATE TABLE proposal (
        n INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT NOT NULL, score INTEGER NOT NULL, records TEXT NOT NULL,
        reasons TEXT NOT NULL, intent TEXT NOT NULL, evidence TEXT NOT NULL, author TEXT NOT NULL,
        is_open INTEGER NOT NULL, verdict TEXT NOT NULL, judged_evidence TEXT NOT NULL, judge TEXT NOT NULL,
        time TEXT NOT NULL, note TEXT NOT NULL, write INTEGER, UNIQUE (kind, key)
    );
    CREATE INDEX decided ON proposal (verdict) WHERE verdict != ''""",
    # 6: the versions that were sent to the library system.
    """CREATE TABLE sent (
        n INTEGER PRIMARY KEY, iri TEXT NOT NULL, time TEXT NOT NULL, file TEXT NOT NULL, state TEXT NOT NULL,
        source TEXT, original TEXT
    );
    CREATE INDEX sent_by_iri ON sent (iri)""",
    # 7: what the last writes have touched.
    """CREATE TABLE touch (
        n INTEGER PRIMARY KEY, mark TEXT NOT NULL, size INTEGER NOT NULL,
        records BLOB NOT NULL, keys BLOB NOT NULL, lines BLOB NOT NULL
    )""",
    # 8: notes can be searched. Their index is made from the records, so the step only has that made anew.
    "DROP TABLE IF EXISTS search_notes",
    # 9: the dictionaries with which source records and triples are compressed.
    "CREATE TABLE IF NOT EXISTS dictionary (name TEXT PRIMARY KEY, data BLOB NOT NULL)",
)
_FIRST_OF_FORMAT_3 = 3
# Until then, one column had a record's work or its kind, and another a heading's tag and its thesaurus.
_AS_FORMAT_3 = """
CREATE TEMP VIEW record AS SELECT n, iri, kind, is_deleted, iif(instr(work_ref, char(9)), work_ref, '') AS work_ref,
    iif(instr(work_ref, char(9)), '', work_ref) AS sort, stamp, serial, original, source FROM main.record;
CREATE TEMP VIEW name AS SELECT key, iri, kind, substr(tag, 1, 3) AS tag, substr(tag, 5) AS thesaurus, 1 AS is_linkable
    FROM main.name"""


def steps_taken(database: Database) -> int:
    """Return how many migrations a database has had. Formats 1 and 2 did not note it, so their tables must tell."""
    (noted,) = database.execute("PRAGMA user_version").fetchone()
    if noted > len(MIGRATIONS):
        raise Marc2RdfError("the store was written by a newer marc2rdf, which it needs; it is left as it is")
    (found,) = database.execute("SELECT count(*) FROM sqlite_master WHERE name IN ('setting', 'write')").fetchone()
    return int(noted or found)


def migrate(database: Database) -> None:
    """Take the steps that a database lacks, as part of the write that is under way."""
    taken = steps_taken(database)
    for step in MIGRATIONS[taken:]:
        run_script(database, step)
        database.execute("UPDATE setting SET value = 'outdated' WHERE key = 'mapping'")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def read_as_current(database: Database) -> None:
    """Let a reader, who cannot migrate a store, see an earlier format's tables as today's."""
    taken = steps_taken(database)
    for statement in ";".join(MIGRATIONS[taken:]).split(";"):
        if "CREATE TABLE" in statement:  # A table that the store lacks is an empty one.
            database.execute(statement.replace("CREATE TABLE", "CREATE TEMP TABLE"))
    if taken < _FIRST_OF_FORMAT_3:
        run_script(database, _AS_FORMAT_3)
