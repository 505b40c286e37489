<?xml version="1.0" encoding="UTF-8"?>
<!-- Films, broadcasts and a game. Written for marc2rdf; not catalogue data.
     Headings and ids follow examples in the rules of NK ČR, but ids that begin with "ex" are made up.
     005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20191039822</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1959</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Král Šumavy (film)</subfield>
    <subfield code="7">unn20191039822</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Československo</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Kachyňa, Karel,</subfield>
    <subfield code="d">1924-2004</subfield>
    <subfield code="7">jn19990009872</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Scénář:</subfield>
    <subfield code="a">Dvořák, František A.,</subfield>
    <subfield code="d">1908-1972</subfield>
    <subfield code="7">jk01030075</subfield>
    <subfield code="4">aus</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Scénář:</subfield>
    <subfield code="a">Kalčík, Rudolf,</subfield>
    <subfield code="d">1923-1980</subfield>
    <subfield code="7">jk01052632</subfield>
    <subfield code="4">aus</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20201094477</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1988</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Last Temptation of Christ (film)</subfield>
    <subfield code="7">unn20201094477</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Spojené státy americké</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
    <subfield code="a">filmová dramata</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Režie:</subfield>
    <subfield code="a">Scorsese, Martin,</subfield>
    <subfield code="d">1942-</subfield>
    <subfield code="7">js20040107020</subfield>
    <subfield code="4">drt</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Kazantzakis, Nikos,</subfield>
    <subfield code="d">1883-1957.</subfield>
    <subfield code="t">Teleutaios peirasmos</subfield>
    <subfield code="7">aun20211097615</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20221147192</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1969</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Sajath Nova (film)</subfield>
    <subfield code="7">unn20221147192</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Sovětský svaz</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
    <subfield code="a">biografické filmy</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="i">Česká varianta názvu:</subfield>
    <subfield code="a">Barva granátového jablka (film)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="i">Preferovaný název LC:</subfield>
    <subfield code="a">Sayat nova (Motion picture)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="i">Jazyková varianta názvu:</subfield>
    <subfield code="a">Color of pomegranates (film)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn2013758235</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1993</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Schindler's list (film)</subfield>
    <subfield code="7">unn2013758235</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Spojené státy americké</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
    <subfield code="a">válečné filmy</subfield>
    <subfield code="a">biografické filmy</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20181018861</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1954</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Gojira (film)</subfield>
    <subfield code="7">unn20181018861</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Japonsko</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Nezaměňovat s:</subfield>
    <subfield code="a">Godzilla (film : 1998)</subfield>
    <subfield code="i">a nezaměňovat s:</subfield>
    <subfield code="a">Godzilla (film : 2014)</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn2012702112</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2010</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Downton Abbey (televizní seriál)</subfield>
    <subfield code="7">unn2012702112</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Velká Británie</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">televizní seriály</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="w">r</subfield>
    <subfield code="i">Česká varianta názvu:</subfield>
    <subfield code="a">Panství Downton (televizní seriál)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20201090997</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2019</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Downton Abbey (film)</subfield>
    <subfield code="7">unn20201090997</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Velká Británie</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">hrané filmy</subfield>
    <subfield code="a">filmová dramata</subfield>
    <subfield code="a">romantické filmy</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="w">r</subfield>
    <subfield code="i">Česká varianta názvu:</subfield>
    <subfield code="a">Panství Downton (film)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="530" ind1=" " ind2="0">
    <subfield code="w">r</subfield>
    <subfield code="i">Předloha:</subfield>
    <subfield code="a">Downton Abbey (televizní seriál)</subfield>
    <subfield code="7">unn2012702112</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn2008485056</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Příběhy 20. století (rozhlasový cyklus)</subfield>
    <subfield code="7">unn2008485056</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">rozhlasové cykly</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Autor:</subfield>
    <subfield code="a">Drda, Adam,</subfield>
    <subfield code="d">1971-</subfield>
    <subfield code="7">js20011212175</subfield>
    <subfield code="4">cre</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Autor:</subfield>
    <subfield code="a">Kroupa, Mikuláš,</subfield>
    <subfield code="d">1975-</subfield>
    <subfield code="7">mzk2008442819</subfield>
    <subfield code="4">cre</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Český rozhlas</subfield>
    <subfield code="7">ko2002101932</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="510" ind1="2" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Produkce:</subfield>
    <subfield code="a">Post Bellum (sdružení)</subfield>
    <subfield code="7">kn20080519005</subfield>
    <subfield code="4">pro</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20201089684</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">2011</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Šťastnou cestu (rozhlasový pořad)</subfield>
    <subfield code="7">unn20201089684</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Praha, Česko</subfield>
  </datafield>
  <datafield tag="372" ind1=" " ind2=" ">
    <subfield code="a">automobilismus</subfield>
    <subfield code="a">cestování</subfield>
    <subfield code="a">turistika</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">rozhlasové pořady</subfield>
  </datafield>
  <datafield tag="500" ind1="1" ind2=" ">
    <subfield code="w">r</subfield>
    <subfield code="i">Moderátor:</subfield>
    <subfield code="a">Rosák, Jan,</subfield>
    <subfield code="d">1947-</subfield>
    <subfield code="7">jn20000728564</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20201096948</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">World of Tanks (videohra)</subfield>
    <subfield code="7">unn20201096948</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">videohry</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="i">Česká varianta názvu:</subfield>
    <subfield code="a">Svět tanků (videohra)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="a">WoT (videohra)</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority audiovizuálních děl</subfield>
  </datafield>
</record>
</collection>
