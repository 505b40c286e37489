<?xml version="1.0" encoding="UTF-8"?>
<!-- Manuscripts and their texts. Written for marc2rdf; not catalogue data.
     Headings and ids follow examples in the rules of NK ČR, but ids that begin with "ex" are made up.
     005 is old on purpose, so that a real record replaces the example. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn2006374795</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Book of Kells</subfield>
    <subfield code="7">unn2006374795</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">iluminované rukopisy</subfield>
    <subfield code="a">latinské rukopisy</subfield>
    <subfield code="a">evangeliáře</subfield>
  </datafield>
  <datafield tag="410" ind1="2" ind2=" ">
    <subfield code="a">Trinity College (Dublin, Irsko).</subfield>
    <subfield code="b">Library.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">58</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="430" ind1=" " ind2="0">
    <subfield code="a">Kniha z Kellsu</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="530" ind1=" " ind2="0">
    <subfield code="a">Bible.</subfield>
    <subfield code="p">Evangelia.</subfield>
    <subfield code="l">Latinsky.</subfield>
    <subfield code="s">Book of Kells</subfield>
    <subfield code="7">unn20191046777</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="678" ind1=" " ind2=" ">
    <subfield code="a">Latinská evangelia s bohatou výzdobou, opsaná kolem roku 800.</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Popisuje rukopis jako objekt. Pro text díla použijte záhlaví: Bible. Evangelia. Latinsky. Book of Kells.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20191046777</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Bible.</subfield>
    <subfield code="p">Evangelia.</subfield>
    <subfield code="l">Latinsky.</subfield>
    <subfield code="s">Book of Kells</subfield>
    <subfield code="7">unn20191046777</subfield>
  </datafield>
  <datafield tag="530" ind1=" " ind2="0">
    <subfield code="a">Book of Kells</subfield>
    <subfield code="7">unn2006374795</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Záhlaví pro text díla. Samotný rukopis má záhlaví Book of Kells.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">aun2012715868</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Liberi, Fiore dei,</subfield>
    <subfield code="d">asi 1350-asi 1420.</subfield>
    <subfield code="t">Fior di battaglia</subfield>
    <subfield code="7">aun2012715868</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Záhlaví pro text díla. Každý z jeho rukopisů má své vlastní.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20191046836</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="046" ind1=" " ind2=" ">
    <subfield code="k">1400</subfield>
    <subfield code="l">1409</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Fior di battaglia (J. Paul Getty Museum)</subfield>
    <subfield code="7">unn20191046836</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Benátky, Itálie</subfield>
  </datafield>
  <datafield tag="410" ind1="2" ind2=" ">
    <subfield code="a">J. Paul Getty Museum.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">Ludwig XV 13</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Popisuje rukopis jako objekt. Pro text díla použijte záhlaví: Liberi, Fiore dei, asi 1350-asi 1420. Fior di battaglia.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20191046832</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Fior di battaglia (Pierpont Morgan Library)</subfield>
    <subfield code="7">unn20191046832</subfield>
  </datafield>
  <datafield tag="410" ind1="2" ind2=" ">
    <subfield code="a">Pierpont Morgan Library.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">M. 383</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Popisuje rukopis jako objekt. Pro text díla použijte záhlaví: Liberi, Fiore dei, asi 1350-asi 1420. Fior di battaglia.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20191046839</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Florius de Arte Luctandi</subfield>
    <subfield code="7">unn20191046839</subfield>
  </datafield>
  <datafield tag="410" ind1="2" ind2=" ">
    <subfield code="a">Bibliothèque nationale de France.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">Mss. Latin 11269</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Popisuje rukopis jako objekt. Pro text díla použijte záhlaví: Liberi, Fiore dei, asi 1350-asi 1420. Fior di battaglia.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">ko20181017466</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="a">Bibliothèque nationale de France.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">Fr. 22543</subfield>
    <subfield code="7">ko20181017466</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn2012687449</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Voynichův rukopis</subfield>
    <subfield code="7">unn2012687449</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
  <datafield tag="680" ind1=" " ind2=" ">
    <subfield code="i">Jedno záhlaví pro rukopis jako objekt i pro jeho text.</subfield>
  </datafield>
</record>
<record>
  <leader>00000nz  a2200000n  4500</leader>
  <controlfield tag="001">unn20181018309</controlfield>
  <controlfield tag="003">CZ PrNK</controlfield>
  <controlfield tag="005">19700101000000.0</controlfield>
  <controlfield tag="008">260105|n|aznnnaabn           n a|a      </controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">ABA001</subfield>
    <subfield code="b">cze</subfield>
    <subfield code="e">rda</subfield>
  </datafield>
  <datafield tag="130" ind1=" " ind2="0">
    <subfield code="a">Papyrus of Sobekmose</subfield>
    <subfield code="7">unn20181018309</subfield>
  </datafield>
  <datafield tag="370" ind1=" " ind2=" ">
    <subfield code="g">Sakkára, Egypt</subfield>
  </datafield>
  <datafield tag="380" ind1=" " ind2=" ">
    <subfield code="a">papyrové svitky</subfield>
    <subfield code="a">rukopisy</subfield>
  </datafield>
  <datafield tag="381" ind1=" " ind2=" ">
    <subfield code="a">O'Rourke, Paul F.</subfield>
  </datafield>
  <datafield tag="410" ind1="2" ind2=" ">
    <subfield code="a">Brooklyn Museum.</subfield>
    <subfield code="k">Rukopis.</subfield>
    <subfield code="n">Brooklyn 37.1777E</subfield>
    <subfield code="0">o</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" ">
    <subfield code="a">NK ČR: Názvové autority pro rukopisy</subfield>
  </datafield>
</record>
</collection>
