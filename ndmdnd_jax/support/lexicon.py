"""The words of column headings, by what they suggest. Within a concept, the likeliest come first.

Case and accents do not matter. A phrase is written without its spaces. A word may stand under
several concepts, and then the column's values decide.
"""

CONCEPTS = {
    # The one who holds.
    "holder": """holder shareholder owner investor stockholder unitholder bondholder ownedby heldby
        holdingcompany holdco guo ubo psc aktionär anteilseigner anteilsinhaber eigentümer eigner
        gesellschafter inhaber anleger actionnaire détenteur propriétaire investisseur associé
        accionista propietario inversor inversionista titular tenedor socio acionista investidor
        cotista azionista proprietario investitore aandeelhouder eigenaar belegger houder ägare
        aktieägare eier aksjonær ejer omistaja osakkeenomistaja akcjonariusz udziałowiec właściciel
        inwestor akcionář vlastník acționar részvényes tulajdonos hissedar ortak ortaği yatirimci
        pemegangsaham pemegang pemilik cổđông nhàđầutư акционер акціонер владелец собственник
        власник учредитель инвестор держатель μέτοχος مساهم المساهم المالك المستثمر शेयरधारक
        ผู้ถือหุ้น
        股东 股東 持有人 持有者 投资者 投資者 投资方 投资人 投資人 出资人 控制人 株主 保有者 所有者
        投資家 주주 투자자 소유자 blockholder promoter controller controllingentity
        controllingcompany controllingparty owning beneficiary limitedpartner sh בעלמניות מחזיק
        proprietor interestedparty investing shareholdingcompany companyholding controllingfamily
        significantcontrol filedby meldepflichtiger mitteilungspflichtiger détentrice déclarant
        dichiarante meldingsplichtige""",
    # Often a holder, but not in "employee, manager" or "author, institution".
    "agent": """fund manager institution filer parent acquirer acquiror buyer etf scheme
        reportingperson insider portfolio accession fonds fondo fundo fond gestora
        muttergesellschaft mutter mère matriz controladora controllante capogruppo moederbedrijf
        moderbolag фонд 基金 机构 機構 母公司 親会社 ファンド 펀드 모회사 mgr trustee nominee
        sponsor backer vc acquiring""",
    "company": """company issuer firm corporation corp entity enterprise business startup
        unternehmen firma gesellschaft emittent société entreprise émetteur empresa sociedad
        compañía emisor emisora companhia sociedade emissor società azienda impresa emittente
        partecipata bedrijf onderneming vennootschap bolag företag selskap selskab virksomhed yhtiö
        yritys spółka emitent společnost companie societate társaság cég şirket perusahaan emiten
        syarikat côngty doanhnghiệp компания компанія эмитент общество организация предприятие
        εταιρεία شركة الشركة कंपनी บริษัท 公司 企业 企業 会社 会社名 発行者 发行人 회사 기업 법인
        portfoliocompany fundholding comnam conm coname stkname stkcd חברה
        uitgevendeinstelling""",
    # The one who is held, even by a company.
    "held": """owned investee subsidiary affiliate target acquiree tochtergesellschaft
        tochterunternehmen tochter filiale filial subsidiaria participada investida controlada
        controllata dochter dotterbolag datterselskap дочерняя 子公司 子会社 被投资 参股 자회사
        controlled owns associate stakein invested acquired companyheld détenue""",
    "security": """stock security asset holding instrument constituent investment equity aktie
        wertpapier beteiligung participation titre valeur titolo ativo aandeel osake hisse
        saham efek cổphiếu 股票
        证券 證券 銘柄 종목""",
    "ticker": "ticker symbol cusip isin sedol figi ric permno gvkey wkn mãck тикер",
    "name": """name names description denomination bezeichnung nom nombre nome denominazione
        razónsocial razãosocial raisonsociale naam namn navn nimi nazwa název nume név adi unvani
        nama tên имя название наименование اسم नाम ชื่อ 名称 名稱 简称 簡稱 姓名 氏名 名 명 이름 nm
        שם""",
    "id": """id code key identifier cik lei sk uuid guid pk permco permid duns siren cnpj orgnr zip
        postcode código codice kod kode mã код инн 代码 代碼 代號 编号 コード 코드 sic naics nace
        gics mgrno fundno crd phone registration version""",
    "number": "number no nr num nummer numéro номер 番号",
    "filler": """of the in by per as s major main top largest substantial significant beneficial
        registered institutional direct immediate listed legal full short reporting filing
        controlling corporate mutual current node vertex held out common ordinary capital de du des
        del della di da do la le der am van ten principal haupt groß mayoritario direkt основной
        主要 十大 前 上市 流通 大 최대 주요 significativo rilevanti importanti importante principaux
        principali principales wesentlich größte kapital kapitale oftotal 占总股本 占總股本""",
    "percent": """% percent percentage pctval pct perc pc prozent pourcentage porcentaje porcentagem
        percentual percentuale procent prosent prosentti yüzde orani persen persentase tỷlệ tỉlệ
        процент ποσοστό نسبة النسبة प्रतिशत ร้อยละ สัดส่วน 比例 比率 占比 百分比 割合 지분율 비율 אחוז
        שיעור""",
    # A percentage or a fraction, if the values are.
    "stake": """stake ownership share shareholding holding owned interest fraction proportion anteil
        beteiligung quote participation détention part participación participação quota
        partecipazione belang andel ägarandel eierandel ejerandel osuus omistusosuus udział podíl
        kepemilikan sởhữu доля частка 持股 持分 保有 所有 出资 지분 kapitalanteil kapitalandel
        stimmrechtsanteil beteiligungsquote kapitaalbelang holdratio holdingratio cashflowrights""",
    "weight": """weight weights w wt value count counts n amount shares strength frequency freq
        volume flow synapses passengers quantity gewicht gewichtung peso poids pondération""",
    "amount": """numberof noof position units qty mv usd eur gbp chf anzahl aktien stück stückzahl
        wert marktwert betrag actions montant acciones valor importe cantidad ações quantidade
        azioni valore aandelen aantal waarde antal antall aktier aksjer liczba akcji jumlah nilai
        sốlượng количество акций сумма стоимость 数量 數量 股数 股數 株数 株式数 市值 金额 金額 数
        주식수""",
    # With a percentage: of the holder's portfolio, and not of the company.
    "portfolio": """portfolio weight weights pctval weighting assets netassets nav aum allocation
        fund etf gewichtung fondsvermögen poids peso pondération cartera carteira 权重 權重
        净值 組入 構成比 비중""",
    # Second choice, beside a column without the word.
    "secondary": """total indirect ultimate global voting votes vote previous prior prev last old
        diluted gesamt indirekt stimmrechte stimmen voix votos voti röster stemmer głosów 间接
        議決権 deemed before notional float freefloat""",
    # A number that is not the size of a holding.
    "figure": """change chg delta price outstanding issued cap marketcap mcap revenue sales turnover
        employees return yield growth kurs umsatz mitarbeiter veränderung cours variation precio
        variación prezzo 变动 變動 增减 増減 价格 总股本 prc shrout age""",
    "time": """time timestamp ts date datetime year month day week quarter period valid fy yr qtr
        asof dt rdate fdate datum stichtag jahr quartal année exercice trimestre fecha año ejercicio
        data ano anno jaar år dato vuosi rok tarih yil tanggal tahun ngày năm дата год период 日期
        报告期 年度 年份 季度 基準日 年月日 日付 기준일 연도 yyyymm""",
    "rank": """rank ranking row serial seq sequence sno srno slno index unnamed rang platz lfd rango
        puesto posición posição sira peringkat stt место 序号 序號 排名 名次 順位 순위""",
    "trait": """type label kind class category layer sign book season color block lat lon lng
        latitude longitude country nationality domicile region city state address location sector
        industry exchange currency status role title nature natures relation relationship putcall
        discretion typ art land branche sitz währung pays secteur catégorie tipo país setor paese
        settore negara sektor jenis страна тип отрасль 类型 類型 性质 类别 种类 行业 国家 地区 業種
        住所 구분 업종 shprn style""",
    "citation": """note notes comment comments remark remarks reference citation url link footnote
        anmerkung bemerkung fuente fonte источник 备注 来源 備考 비고""",
}

# Names for the source and then for the target, in networks of other things than holdings.
ENDS = (
    ("source src from sender origin orig", "target tgt trg dst dest destination to"),
    ("sender from source", "receiver recipient sink"),
    ("pre presynaptic", "post postsynaptic"),
    ("start", "end"),
    ("parent", "child"),
    ("citing", "cited"),
    ("exporter", "importer"),
    ("lender creditor", "borrower debtor"),
    ("supplier seller", "customer buyer"),
    ("payer", "payee"),
    ("caller", "callee"),
    ("follower", "followee followed following"),
    ("ego", "alter"),
    ("cue stimulus", "response"),
    ("user customer", "item product movie"),
    ("director", "board"),
    ("subject", "object"),
    ("quelle von", "ziel nach"),
    ("origen origem origine", "destino cible destinazione"),
)

NODES = """person friend actor author character paper gene protein country word entity member
    neighbors neighbours"""

# Each is a rank only as a whole heading: "orders" and "pages" are counts.
ORDINALS = "pos place order line page item ref"

# A row for all the holders that a list does not name.
REMAINDERS = """others other other-shareholders other-investors public public-float free-float
    float rest remaining remainder minorities unidentified unknown undisclosed various
    individuals institutions widely-held dispersed streubesitz sonstige übrige übrige-aktionäre
    sonstige-aktionäre autres autres-actionnaires flottant otros otros-accionistas resto público
    outros altri altri-azionisti mercato flottante overige övriga øvrige muut pozostali diğer
    masyarakat masyarakat-lainnya lain-lain publik прочие 其他 其他股东 其他股東 公众股东
    社会公众股 その他 기타 소액주주"""
# A row for all the holders of one kind.
CLASSES_OF_HOLDER = """promoters? promoter-group fiis? diis? fpis? nris? mutual-funds pension-funds
    hedge-funds insurance-companies insurers banks financial-institutions bodies-corporate
    corporates corporations private-companies public-companies portfolio-investors insiders
    individual-insiders employees directors management founders households retail institutional
    foreigners trusts privatanleger mitarbeiter salariés 金融機関
    外国法人等 その他の法人 個人その他 境内自然人 境外法人"""
OWN_SHARES = """treasury-shares treasury-stock own-shares eigene-aktien eigene-anteile autodétention
    auto-détention autocartera acciones-propias azioni-proprie ações-em-tesouraria saham-treasuri
    库存股 庫藏股 自己株式 자기주식"""

TOTALS = """total totals subtotal sub-total sum overall gesamt gesamtsumme summe zwischensumme
    insgesamt gesamtergebnis totaal totale totalt totaux sous-total totais suma soma summa
    yhteensä razem ogółem
    celkem összesen toplam jumlah tổng итого всего разом σύνολο المجموع الإجمالي कुल รวม 合计 合計
    总计 總計 小计 小計 計 합계 소계 계"""

# Words that change what a row means, in a heading or in a cell. `vocabulary.says` looks for them.
CEASES = """ceased cease cessation ended terminated termination exit exited disposed disposal
    divested divestment sold withdrawn resigned austritt ausgeschieden beendet cese baja cessazione
    sortie 退出 终止 終止 終了"""
ENDS_ON = """end to until till thru through expiry expires expired enddate validto dateto bis ende
    enddatum fin hasta fine einde einddatum slut 结束 截止"""
UNTIL = ("to", "until", "till", "bis", "hasta", "todate", "dateto", "toyear", "yearto")
STARTS = """start from since begin began notified acquired effective entry startdate validfrom von
    seit beginn eintritt début desde inicio inizio alta 开始 起始"""
OF_A_REPORT = "period report reporting quarter fiscal fy yearend maturity 报告"
# With those of times, stakes and holders, all that a heading about the holding itself may say.
OF_A_HOLDING = """status state type kind nature basis form mode category class role relation
    relationship link control record position is has was flag on at to or and vs via through d i
    valid effective statut estado stato art typ tipo jenis 状态 类型 類型 性质 类别 方式 구분"""
FORMER = """ceased ended former inactive terminated historic historical exited divested expired
    past previous closed withdrawn sold disposed ehemalig beendet historisch inaktiv ancien
    cessé antiguo cessato 历史 退出"""
CURRENT = """current active present valid ongoing live aktuell aktiv actuel actif actual vigente
    attivo 当前 现任 存续"""
INDIRECT = """indirect indirectly ultimate ultimately deemed indirekt mittelbar indirecte indirecto
    indirecta indiretta indiretto indireta middellijk 间接 間接 간접"""
DIRECT = """direct directly immediate direkt unmittelbar directe directo directa diretta diretto
    direta rechtstreeks 直接 직접"""
TRUTHS = dict.fromkeys(["true", "yes", "y", "t", "1", "10", "x", "ja", "oui", "si", "是"], True)
TRUTHS |= dict.fromkeys(["false", "no", "n", "f", "0", "00", "nein", "non", "否"], False)
UPWARD = """ownedby heldby controlledby consolidatedby managedby subsidiaryof affiliateof
    branchof childof subfundof hasparent hasowner hasshareholder gehört détenupar détenuepar
    filialede tochtervon"""
DOWNWARD = """owns holds controls consolidates parentof ownerof shareholderof investorin
    hassubsidiary hält besitzt détient"""
OTHER_TIES = """director directorship officer secretary board chair manager auditor intermediary
    address associate family"""
SHARES = """shares sshprnamt aktien actions acciones ações azioni aandelen aktier aksjer 股数 股數
    株数 持股数量"""
BIRTH = """birth birthyear birthdate born dob yob geburtsjahr geburtsdatum naissance nacimiento
    fødselsår födelseår 出生"""
# These headings are a party's id by themselves. The next are no party's, even with its word.
PARTY_IDS = "cik lei isin cusip sedol figi permno gvkey orgnr duns siren cnpj crd mgrno fundno"
FILINGS = "accession filing record transaction"
NO_PARTY_ID = (
    f"{FILINGS} holding position account zip postcode postal phone sic naics nace gics version"
)
VOTES = """vote votes voting stimmrecht stimmrechte stimmrechtsanteil stimmen voix votos
    voto voti röster stemmer stemrecht głosów 表决权 議決権 의결권"""
CLASSES = (
    "class classe clase gattung aktiengattung aktieslag series sharetype securitytype 股份类别"
)
OF_ALL_CLASSES = f"capital kapital kapitalanteil total outstanding issued 总股本 {VOTES}"
OUTSTANDING = """outstanding issued inissue totalshares sharestotal sharecapital ausstehende
    encirculation encirculación 总股本 總股本 発行済"""
MONEY = "value usd eur gbp chf mv wert marktwert valeur valor valore 市值"
MARKET_VALUE = "marketcap mcap capitalisation capitalization marktkapitalisierung 总市值"
SCALES = "thousand thousands 000 000s k m mn mm mio million millions bn billion 万 千 亿"
NO_SIZE = """version revision schema score confidence rating level tier depth priority probability
    quality"""

# What stands before a number, by the sign that it means.
BOUNDS = {
    ">": """> gt morethan greaterthan over above exceeds supérieurà plusde mehrals über másde
        superiora oltre 大于 超过""",
    ">=": """>= ≥ ~ ≈ gte atleast min minimum about approx approximately circa mindestens aumoins
        environ supérieurouégalà almenos""",
    "<": """< <= ≤ lt lte lessthan under below upto atmost max maximum inférieurà moinsde wenigerals
        unter menosde inferiora 小于""",
    "": "= == eq exact exactly equal equals equalto égalà gleich genau iguala 等于",
}
