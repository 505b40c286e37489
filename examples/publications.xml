<?xml version="1.0" encoding="UTF-8"?>
<!-- Articles and books. All of them, and their journal and publisher, are made up. Written for marc2rdf; not catalogue data.
     Headings and ids follow examples in the rules of NK ČR, but ids that begin with "ex" are made up.
     005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex101</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2015    xr       o    000 0 cze  </controlfield>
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
    <subfield code="a">792</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="080" ind1=" " ind2=" ">
    <subfield code="a">(049.32)</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Flétna ve Stavovském :</subfield>
    <subfield code="b">po premiéře</subfield>
  </datafield>
  <datafield tag="246" ind1="1" ind2=" ">
    <subfield code="i">Rubrika:</subfield>
    <subfield code="a">Kritika</subfield>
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
  <datafield tag="630" ind1="0" ind2="7">
    <subfield code="a">Kouzelná flétna (operní inscenace : Národní divadlo v Praze : 2015)</subfield>
    <subfield code="7">unn20231194412</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 10, číslo 2 (2015), strana 14</subfield>
    <subfield code="q">10:2&lt;14</subfield>
    <subfield code="9">2015</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex102</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2023    xr       o    000 0 cze  </controlfield>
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
    <subfield code="a">Soudce Adam v Brně</subfield>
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
  <datafield tag="630" ind1="0" ind2="7">
    <subfield code="a">Rozbitý džbán (divadelní inscenace : Národní divadlo Brno)</subfield>
    <subfield code="7">ex001</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 18, číslo 1 (2023), strana 5</subfield>
    <subfield code="q">18:1&lt;5</subfield>
    <subfield code="9">2023</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex103</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2023    xr       o    000 0 cze  </controlfield>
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
    <subfield code="a">Ullmannův džbán</subfield>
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
  <datafield tag="520" ind1="3" ind2="9">
    <subfield code="a">A review of the Ostrava staging.</subfield>
    <subfield code="9">eng</subfield>
  </datafield>
  <datafield tag="630" ind1="0" ind2="7">
    <subfield code="a">Rozbitý džbán (operní inscenace : Národní divadlo moravskoslezské)</subfield>
    <subfield code="7">ex002</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">recenze</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 18, číslo 1 (2023), strana 22</subfield>
    <subfield code="q">18:1&lt;22</subfield>
    <subfield code="9">2023</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000naa a2200000 i 4500</leader>
  <controlfield tag="001">ex104</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2015    xr       o    000 0 cze  </controlfield>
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
    <subfield code="a">792(048.8)</subfield>
    <subfield code="2">MRF</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Barvy Knihy z Kellsu</subfield>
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
  <datafield tag="630" ind1="0" ind2="7">
    <subfield code="a">Book of Kells</subfield>
    <subfield code="7">unn2006374795</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">studie</subfield>
    <subfield code="2">czenas</subfield>
  </datafield>
  <datafield tag="773" ind1="0" ind2=" ">
    <subfield code="t">Ukázková revue</subfield>
    <subfield code="x">1234-5679</subfield>
    <subfield code="g">Ročník 10, číslo 2 (2015), strana 3</subfield>
    <subfield code="q">10:2&lt;3</subfield>
    <subfield code="9">2015</subfield>
  </datafield>
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000nam a2200000 i 4500</leader>
  <controlfield tag="001">ex105</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2020    xr            000 0 ger  </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811</subfield>
    <subfield code="7">ex023</subfield>
    <subfield code="4">aut</subfield>
  </datafield>
  <datafield tag="240" ind1="1" ind2="0">
    <subfield code="a">Zerbrochne Krug</subfield>
    <subfield code="7">ex020</subfield>
  </datafield>
  <datafield tag="245" ind1="1" ind2="0">
    <subfield code="a">Der zerbrochne Krug /</subfield>
    <subfield code="c">Heinrich von Kleist</subfield>
  </datafield>
  <datafield tag="264" ind1=" " ind2="1">
    <subfield code="a">Praha :</subfield>
    <subfield code="b">Ukázkové nakladatelství,</subfield>
    <subfield code="c">2020</subfield>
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
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
<record>
  <leader>00000nam a2200000 i 4500</leader>
  <controlfield tag="001">ex106</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="007">ta</controlfield>
  <controlfield tag="008">260105s2021    xr            000 0 cze  </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="041" ind1="1" ind2=" ">
    <subfield code="a">cze</subfield>
    <subfield code="h">ger</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811</subfield>
    <subfield code="7">ex023</subfield>
    <subfield code="4">aut</subfield>
  </datafield>
  <datafield tag="240" ind1="1" ind2="0">
    <subfield code="a">Zerbrochne Krug.</subfield>
    <subfield code="l">Česky</subfield>
    <subfield code="7">ex022</subfield>
  </datafield>
  <datafield tag="245" ind1="1" ind2="0">
    <subfield code="a">Rozbitý džbán /</subfield>
    <subfield code="c">Heinrich von Kleist</subfield>
  </datafield>
  <datafield tag="264" ind1=" " ind2="1">
    <subfield code="a">Praha :</subfield>
    <subfield code="b">Ukázkové nakladatelství,</subfield>
    <subfield code="c">2021</subfield>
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
  <datafield tag="910" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
  </datafield>
</record>
</collection>
