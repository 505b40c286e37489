<?xml version="1.0" encoding="UTF-8"?>
<!-- Stage productions. Written for marc2rdf; not catalogue data.
     Headings and ids follow examples in the rules of NK ČR, but ids that begin with "ex" are made up.
     005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20231194412</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2015</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Kouzelná flétna (operní inscenace : Národní divadlo v Praze : 2015)</subfield>
    <subfield code="7">unn20231194412</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Praha, Česko</subfield>
  </datafield>
  <datafield tag="372" ind1=" " ind2=" ">
    <subfield code="a">opera</subfield>
    <subfield code="a">komedie</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">operní inscenace</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="a">Zauberflöte (operní inscenace : Národní divadlo v Praze : 2015)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Morávek, Vladimír,</subfield>
    <subfield code="d">1965-</subfield>
    <subfield code="7">jo20000080458</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Mozart, Wolfgang Amadeus,</subfield>
    <subfield code="d">1756-1791.</subfield>
    <subfield code="t">Zauberflöte</subfield>
    <subfield code="7">aun2008373239</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Stavovské divadlo</subfield>
    <subfield code="7">kn20010724562</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="667" ind1=" " ind2=" ">
    <subfield code="a">Interní poznámka: doplnit dirigenta.</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">www(Archiv ND), cit. 5. 1. 2026</subfield>
  </datafield>
  <datafield tag="678" ind1=" " ind2=" ">
    <subfield code="a">Morávkovo nastudování Mozartovy opery na jevišti Stavovského divadla.</subfield>
  </datafield>
  <datafield tag="856" ind1="4" ind2="2">
    <subfield code="u">http://archiv.narodni-divadlo.cz/inscenace/6005</subfield>
    <subfield code="4">N</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20231193954</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2017</subfield>
    <subfield code="r">2021</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Křehkosti, tvé jméno je žena (inscenace : Národní divadlo v Praze)</subfield>
    <subfield code="7">unn20231193954</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Praha, Česko</subfield>
  </datafield>
  <datafield tag="372" ind1=" " ind2=" ">
    <subfield code="a">činohra</subfield>
    <subfield code="a">pohybové umění</subfield>
    <subfield code="a">koprodukční projekty</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Špinar, Daniela,</subfield>
    <subfield code="d">1979-</subfield>
    <subfield code="7">pna2012678496</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Špinar, Daniela,</subfield>
    <subfield code="d">1979-</subfield>
    <subfield code="t">Křehkosti, tvé jméno je žena</subfield>
    <subfield code="7">aun20231193953</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Národní divadlo v Praze.</subfield>
    <subfield code="b">Nová scéna</subfield>
    <subfield code="7">mzk2010602291</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">420PEOPLE (umělecká skupina)</subfield>
    <subfield code="7">kn20111108011</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20231194415</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2012</subfield>
    <subfield code="r">2012</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Hvězdy na vrbě (muzikálová inscenace : Divadlo Na Fidlovačce)</subfield>
    <subfield code="7">unn20231194415</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Praha, Česko</subfield>
  </datafield>
  <datafield tag="372" ind1=" " ind2=" ">
    <subfield code="a">muzikál</subfield>
    <subfield code="a">big beat</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">muzikálové inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Šimák, Pavel,</subfield>
    <subfield code="d">1972-</subfield>
    <subfield code="7">jo20000080457</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Tvůrce:</subfield>
    <subfield code="a">David, Karel,</subfield>
    <subfield code="d">1958-</subfield>
    <subfield code="7">jn19981000568</subfield>
    <subfield code="4">cre</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Divadlo Na Fidlovačce</subfield>
    <subfield code="7">kn20010709255</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex001</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Rozbitý džbán (divadelní inscenace : Národní divadlo Brno)</subfield>
    <subfield code="7">ex001</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Brno, Česko</subfield>
  </datafield>
  <datafield tag="372" ind1=" " ind2=" ">
    <subfield code="a">činohra</subfield>
    <subfield code="a">komedie</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">divadelní inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Františák, Martin,</subfield>
    <subfield code="d">1974-</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Kleist, Heinrich von,</subfield>
    <subfield code="d">1777-1811.</subfield>
    <subfield code="t">Zerbrochne Krug</subfield>
    <subfield code="7">ex020</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Mahenovo divadlo</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex002</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Rozbitý džbán (operní inscenace : Národní divadlo moravskoslezské)</subfield>
    <subfield code="7">ex002</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Ostrava, Česko</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">operní inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="0" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Rocc,</subfield>
    <subfield code="d">1979-</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Ullmann, Viktor,</subfield>
    <subfield code="d">1898-1944.</subfield>
    <subfield code="t">Zerbrochene Krug</subfield>
    <subfield code="7">ex021</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Divadlo Antonína Dvořáka</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex003</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Medicus (muzikálová inscenace : Městské divadlo Brno)</subfield>
    <subfield code="7">ex003</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Brno, Česko</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">muzikálové inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Moša, Stanislav,</subfield>
    <subfield code="d">1956-</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Choreografie:</subfield>
    <subfield code="a">Matěj, Michal,</subfield>
    <subfield code="d">1983-</subfield>
    <subfield code="4">chr</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Macías, Iván,</subfield>
    <subfield code="d">1982-</subfield>
    <subfield code="t">Médico</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Městské divadlo Brno.</subfield>
    <subfield code="b">Hudební scéna</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ex004</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Hora (baletní inscenace : Národní divadlo moravskoslezské)</subfield>
    <subfield code="7">ex004</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Ostrava, Česko</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">baletní inscenace</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Choreografie:</subfield>
    <subfield code="a">Naharin, Ohad,</subfield>
    <subfield code="d">1952-</subfield>
    <subfield code="4">chr</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Národní divadlo moravskoslezské</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority inscenací</subfield>
  </datafield>
</record>
</collection>
