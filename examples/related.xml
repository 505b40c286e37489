<?xml version="1.0" encoding="UTF-8"?>
<!-- Source works, people, a theatre, a place and a deleted record. Written for marc2rdf; not catalogue data.
     Headings and ids follow examples in the rules of NK ČR, but ids that begin with "ex" are made up.
     005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex020</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811.</subfield>
    <subfield code="t">Zerbrochne Krug</subfield>
    <subfield code="7">ex020</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">komedie</subfield>
  </datafield>
  <datafield tag="400" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811.</subfield>
    <subfield code="t">Rozbitý džbán</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex021</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Ullmann, Viktor,</subfield>
    <subfield code="d">1898-1944.</subfield>
    <subfield code="t">Zerbrochene Krug</subfield>
    <subfield code="7">ex021</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">opery</subfield>
  </datafield>
  <datafield tag="383" ind1=" " ind2=" ">
    <subfield code="b">op. 36</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811.</subfield>
    <subfield code="t">Zerbrochne Krug</subfield>
    <subfield code="7">ex020</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex022</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811.</subfield>
    <subfield code="t">Zerbrochne Krug.</subfield>
    <subfield code="l">Česky</subfield>
    <subfield code="7">ex022</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">aun2008373239</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1791</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Mozart, Wolfgang Amadeus,</subfield>
    <subfield code="d">1756-1791.</subfield>
    <subfield code="t">Zauberflöte</subfield>
    <subfield code="7">aun2008373239</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">opery</subfield>
  </datafield>
  <datafield tag="400" ind1="1" ind2=" ">
    <subfield code="a">Mozart, Wolfgang Amadeus,</subfield>
    <subfield code="d">1756-1791.</subfield>
    <subfield code="t">Kouzelná flétna</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex023</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="f">1777</subfield>
    <subfield code="g">1811</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811</subfield>
    <subfield code="7">ex023</subfield>
  </datafield>
  <datafield tag="374" ind1=" " ind2=" ">
    <subfield code="a">dramatici</subfield>
  </datafield>
  <datafield tag="377" ind1=" " ind2=" ">
    <subfield code="a">ger</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">jo20000080458</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="f">1965</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Morávek, Vladimír,</subfield>
    <subfield code="d">1965-</subfield>
    <subfield code="7">jo20000080458</subfield>
  </datafield>
  <datafield tag="374" ind1=" " ind2=" ">
    <subfield code="a">divadelní režiséři</subfield>
  </datafield>
  <datafield tag="377" ind1=" " ind2=" ">
    <subfield code="a">cze</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex024</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="f">1835</subfield>
    <subfield code="g">1910</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Twain, Mark,</subfield>
    <subfield code="d">1835-1910</subfield>
    <subfield code="7">ex024</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Skutečné jméno:</subfield>
    <subfield code="a">Clemens, Samuel Langhorne,</subfield>
    <subfield code="d">1835-1910</subfield>
    <subfield code="7">ex025</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">kn20010724562</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="a">Stavovské divadlo</subfield>
    <subfield code="7">kn20010724562</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="e">Praha, Česko</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">a</subfield>
    <subfield code="a">Tylovo divadlo (Praha, Česko)</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex026</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="034" ind1=" " ind2=" ">
    <subfield code="d">E014.4214</subfield>
    <subfield code="e">E014.4214</subfield>
    <subfield code="f">N050.0875</subfield>
    <subfield code="g">N050.0875</subfield>
  </datafield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="043" ind1=" " ind2=" ">
    <subfield code="a">e-xr---</subfield>
  </datafield>
  <datafield tag="151" ind1=" " ind2=" ">
    <subfield code="a">Praha (Česko)</subfield>
    <subfield code="7">ex026</subfield>
  </datafield>
  <datafield tag="451" ind1=" " ind2=" ">
    <subfield code="a">Prague (Česko)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="551" ind1=" " ind2=" ">
    <subfield code="w">g</subfield>
    <subfield code="a">Česko</subfield>
    <subfield code="7">ge128065</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Wikipedie), cit. 5. 1. 2026</subfield>
  </datafield>
</record>
<record>
  <leader>00000dz  a2200000n  4500</leader>
  <controlfield tag="001">ex027</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Kniha z Kellsu</subfield>
    <subfield code="7">ex027</subfield>
  </datafield>
  <datafield tag="682" ind1=" " ind2=" ">
    <subfield code="i">Duplicitní záznam. Platí záhlaví:</subfield>
    <subfield code="a">Book of Kells</subfield>
    <subfield code="7">unn2006374795</subfield>
  </datafield>
</record>
</collection>
