<?xml version="1.0" encoding="UTF-8"?>
<!-- Reviews that name a play and a theatre, and no production. They, their journal and the theatre are made up.
     Written for marc2rdf; not catalogue data. 005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex030</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="a">Ukázkové divadlo</subfield>
    <subfield code="7">ex030</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="e">Tábor, Česko</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">Ukázková revue</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex031</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           a a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="a">Ukázková scéna</subfield>
    <subfield code="7">ex031</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Nadřízená korporace:</subfield>
    <subfield code="a">Ukázkové divadlo</subfield>
    <subfield code="7">ex030</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">Ukázková revue</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex107</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2019    xr       o    000 0 cze  </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="045" ind1=" " ind2=" ">
    <subfield code="a">y1y1</subfield>
  </datafield>
  <datafield tag="072" ind1=" " ind2="7">
    <subfield code="a">792</subfield>
    <subfield code="x">Divadlo</subfield>
    <subfield code="2">Konspekt</subfield>
    <subfield code="9">3</subfield>
  </datafield>
  <datafield tag="080" ind1=" " ind2=" ">
    <subfield code="a">792(049.32)</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Dudy na malé scéně</subfield>
  </datafield>
  <datafield tag="336" ind1=" " ind2=" ">
    <subfield code="a">text</subfield>
    <subfield code="b">txt</subfield>
    <subfield code="2">rdacontent</subfield>
  </datafield>
  <datafield tag="337" ind1=" " ind2=" ">
    <subfield code="a">bez média</subfield>
    <subfield code="b">n</subfield>
    <subfield code="2">rdamedia</subfield>
  </datafield>
  <datafield tag="338" ind1=" " ind2=" ">
    <subfield code="a">svazek</subfield>
    <subfield code="b">nc</subfield>
    <subfield code="2">rdacarrier</subfield>
  </datafield>
  <datafield tag="600" ind1="1" ind2="4">
    <subfield code="a">Tyl, Josef Kajetán,</subfield>
    <subfield code="d">1808-1856.</subfield>
    <subfield code="t">Strakonický dudák</subfield>
  </datafield>
  <datafield tag="610" ind1="2" ind2="7">
    <subfield code="a">Ukázková scéna</subfield>
    <subfield code="7">ex031</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="648" ind1=" " ind2="4">
    <subfield code="a">2019</subfield>
  </datafield>
  <datafield tag="650" ind1="0" ind2="7">
    <subfield code="a">divadelní inscenace</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 14, číslo 3 (2019), strana 8</subfield>
    <subfield code="q">14:3&lt;8</subfield>
    <subfield code="9">2019</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex108</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2020    xr       o    000 0 cze  </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="072" ind1=" " ind2="7">
    <subfield code="a">792</subfield>
    <subfield code="x">Divadlo</subfield>
    <subfield code="2">Konspekt</subfield>
    <subfield code="9">3</subfield>
  </datafield>
  <datafield tag="080" ind1=" " ind2=" ">
    <subfield code="a">792(049.32)</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Švanda po roce</subfield>
  </datafield>
  <datafield tag="336" ind1=" " ind2=" ">
    <subfield code="a">text</subfield>
    <subfield code="b">txt</subfield>
    <subfield code="2">rdacontent</subfield>
  </datafield>
  <datafield tag="337" ind1=" " ind2=" ">
    <subfield code="a">bez média</subfield>
    <subfield code="b">n</subfield>
    <subfield code="2">rdamedia</subfield>
  </datafield>
  <datafield tag="338" ind1=" " ind2=" ">
    <subfield code="a">svazek</subfield>
    <subfield code="b">nc</subfield>
    <subfield code="2">rdacarrier</subfield>
  </datafield>
  <datafield tag="600" ind1="1" ind2="4">
    <subfield code="a">Tyl, Josef Kajetán,</subfield>
    <subfield code="d">1808-1856.</subfield>
    <subfield code="t">Strakonický dudák</subfield>
  </datafield>
  <datafield tag="610" ind1="2" ind2="7">
    <subfield code="a">Ukázkové divadlo</subfield>
    <subfield code="7">ex030</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="650" ind1="0" ind2="7">
    <subfield code="a">divadelní inscenace</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 15, číslo 3 (2020), strana 11</subfield>
    <subfield code="q">15:3&lt;11</subfield>
    <subfield code="9">2020</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex109</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2024    xr       o    000 0 cze  </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="045" ind1=" " ind2=" ">
    <subfield code="a">y2y2</subfield>
  </datafield>
  <datafield tag="072" ind1=" " ind2="7">
    <subfield code="a">792</subfield>
    <subfield code="x">Divadlo</subfield>
    <subfield code="2">Konspekt</subfield>
    <subfield code="9">3</subfield>
  </datafield>
  <datafield tag="080" ind1=" " ind2=" ">
    <subfield code="a">792(049.32)</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Kabaret o dudách</subfield>
  </datafield>
  <datafield tag="336" ind1=" " ind2=" ">
    <subfield code="a">text</subfield>
    <subfield code="b">txt</subfield>
    <subfield code="2">rdacontent</subfield>
  </datafield>
  <datafield tag="337" ind1=" " ind2=" ">
    <subfield code="a">bez média</subfield>
    <subfield code="b">n</subfield>
    <subfield code="2">rdamedia</subfield>
  </datafield>
  <datafield tag="338" ind1=" " ind2=" ">
    <subfield code="a">svazek</subfield>
    <subfield code="b">nc</subfield>
    <subfield code="2">rdacarrier</subfield>
  </datafield>
  <datafield tag="600" ind1="1" ind2="4">
    <subfield code="a">Tyl, Josef Kajetán,</subfield>
    <subfield code="d">1808-1856.</subfield>
    <subfield code="t">Strakonický dudák</subfield>
  </datafield>
  <datafield tag="610" ind1="2" ind2="7">
    <subfield code="a">Ukázkové divadlo</subfield>
    <subfield code="7">ex030</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="648" ind1=" " ind2="4">
    <subfield code="a">2024</subfield>
  </datafield>
  <datafield tag="650" ind1="0" ind2="7">
    <subfield code="a">divadelní inscenace</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 19, číslo 3 (2024), strana 6</subfield>
    <subfield code="q">19:3&lt;6</subfield>
    <subfield code="9">2024</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
</collection>
