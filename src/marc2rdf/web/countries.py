"""The names of MARC's countries (008/15-17) and geographic areas (043), which Babel knows by other codes."""

from functools import cache

from babel import Locale

from marc2rdf.translation import phrase, translatable

# Each is MARC's code and that of ISO 3166.
_COUNTRIES = """
aa:AL ae:DZ af:AF ag:AR ai:AM aj:AZ an:AD ao:AO aq:AG at:AU au:AT ba:BH bb:BB bd:BI be:BE bf:BS bg:BD bh:BZ bl:BR bm:BM
bn:BA bo:BO br:MM bs:BW bt:BT bu:BG bw:BY bx:BN cb:KH cc:CN cd:TD ce:LK cf:CG cg:CD ch:TW ci:HR ck:CO cl:CL cm:CM cn:CA
cq:KM cr:CR cu:CU cv:CV cx:CF cy:CY dk:DK dm:BJ dq:DM dr:DO ea:ER ec:EC eg:GQ em:TL er:EE es:SV et:ET fa:FO fi:FI fj:FJ
fr:FR ft:DJ gd:GD gh:GH gi:GI gl:GL gm:GM go:GA gr:GR gs:GE gt:GT gv:GN gw:DE gx:DE gy:GY hk:HK ho:HN ht:HT hu:HU ic:IS
ie:IE ii:IN io:ID iq:IQ ir:IR is:IL it:IT iv:CI ja:JP jm:JM jo:JO ke:KE kg:KG kn:KP ko:KR ku:KW kv:XK kz:KZ lb:LR le:LB
lh:LI li:LT lo:LS ls:LA lu:LU lv:LV ly:LY mc:MC mf:MU mg:MG mk:OM ml:ML mm:MT mo:ME mp:MN mr:MA mu:MR mv:MD mw:MW mx:MX
my:MY mz:MZ ne:NL ng:NE no:NO np:NP nq:NI nr:NG nz:NZ pe:PE pg:GW ph:PH pk:PK pl:PL pn:PA po:PT pp:PG pr:PR py:PY qa:QA
rb:RS rh:ZW rm:RO ru:RU rw:RW sa:ZA sd:SS se:SC sg:SN si:SG sj:SD sl:SL sm:SM so:SO sp:ES sq:SZ sr:SR su:SA sw:SE sx:NA
sy:SY sz:CH ta:TJ tg:TG th:TH ti:TN tk:TM to:TO tr:TT ts:AE tu:TR tz:TZ ua:EG ug:UG uk:GB un:UA us:US uv:BF uy:UY uz:UZ
vc:VA ve:VE vm:VN ws:WS xc:MV xn:MK xo:SK xr:CZ xv:SI ye:YE za:ZM
"""
# A code of three letters is a part of the country that its last letter stands for: nyu is New York State.
_DIVIDED_COUNTRIES = {"a": "at", "c": "cn", "k": "uk", "r": "ur", "u": "us"}
# Areas that are no country, by their numbers at the United Nations.
_REGIONS = "a:142 e:150 ee:151 en:154 es:039 ew:155 f:002 n:003 nc:013 s:005 u:053 cl:419 po:009"
_UNKNOWN_TO_BABEL = {
    "cs": translatable("Czechoslovakia"),
    "ge": translatable("East Germany"),
    "ur": translatable("Soviet Union"),
    "yu": translatable("Yugoslavia"),
}
_CENTRAL_EUROPE = translatable("Central Europe")


@cache
def _table(pairs: str, language: str) -> dict[str, str]:
    territories = Locale(language).territories
    return {ours: territories[theirs] for ours, theirs in (pair.split(":") for pair in pairs.split())}


def _country(code: str, language: str) -> str:
    if code in _UNKNOWN_TO_BABEL:
        return phrase(_UNKNOWN_TO_BABEL[code], language)
    return _table(_COUNTRIES, language).get(code, "")


def country_name(code: str, language: str) -> str:
    """Return a country's name with its code, such as "Czechia (xr)". A part of a country gets the country's."""
    country = _DIVIDED_COUNTRIES.get(code[2], "") if len(code) == 3 else code
    return _with_code(_country(country, language), code, language)


def area_name(code: str, language: str) -> str:
    """Return an area's name with its code, such as "Czechia (e-xr)". A part of a country gets the country's."""
    region, *parts = code.split("-")
    if parts:
        name = _country(parts[0], language)
    elif region == "ec":
        name = phrase(_CENTRAL_EUROPE, language)
    else:
        name = _table(_REGIONS, language).get(region, "")
    return _with_code(name, code, language)


def _with_code(name: str, code: str, language: str) -> str:
    return f"{name} ({code})" if name else phrase("code {code}", language).format(code=code)
