"""What a heading means, in the languages that planners and their ERP systems write."""

import re
import unicodedata
from functools import lru_cache

# Without accents, spaces or capitals. A `part` names the job only where no `job` does, and a `step` the machine.
_MEANINGS = {
    "job": "job jobs order orders workorder wo productionorder prodorder manufacturingorder mo shoporder joborder "
    "auftrag auftrage auftrags fertigungsauftrag fertigungsauftrags fa ordre of ordredefabrication commande travail "
    "tache orden ordendetrabajo ordendefabricacion ot pedido trabajo ordine ordinediproduzione odp commessa lavoro "
    "zlecenie zlecenia zlecenieprodukcyjne zamowienie zamowienia opdracht werkorder productieorder ordem "
    "ordemdeproducao zakazka tilaus isemri siparis заказ работа задание 订单 工单 作业 ジョブ オーダー",
    "part": "part parts item product article material sku task batch lot project name id teil teile artikel produkt "
    "bauteil werkstuck piece produit nom pieza producto articulo tarea nombre pezzo prodotto articolo nome czesc "
    "wyrob nazwa zadanie onderdeel naam taak peca produto деталь изделие",
    "machine": "machine machines workcenter workcentre workctr wc resource station workstation equipment maschine "
    "maschinen arbeitsplatz arbpl ressource anlage poste postedecharge postedetravail centredecharge maquina maquinas "
    "centrodetrabajo puestodetrabajo recurso macchina macchine centrodilavoro risorsa maszyna maszyny stanowisko "
    "stanowiskorobocze gniazdo zasob werkplek werkcentrum centrodetrabalho stroj pracoviste maskin kone makine станок "
    "машина оборудование 机器 设备 機械 設備",
    "step": "operation op process step activity vorgang vorgangs arbeitsgang ag avo operacion operazione fase phase "
    "operacja bewerking operacao операция",
    "time": "time times duration processing processingtime proctime processtime run runtime operationtime optime "
    "machinetime machiningtime worktime work plannedtime standardtime stdtime plannedduration expectedduration dauer "
    "zeit bearbeitungszeit bearbeitungsdauer laufzeit vorgabezeit sollzeit maschinenzeit duree temps tempsoperatoire "
    "tempsdusinage tempsdetraitement duracion tiempo tiempodeproceso durata tempo tempodilavorazione czas czastrwania "
    "czasobrobki czasoperacji duur tijd bewerkingstijd duracao cas doba tid kesto sure время длительность "
    "时间 工时 時間",
    "piecetime": "cycletime unittime piecetime stuckzeit stueckzeit te tempsunitaire tempsdecycle tiempounitario "
    "tiempodeciclo tempociclo tempounitario czasjednostkowy tj stuktijd cyclustijd",
    "setup": "setup setuptime changeover changeovertime rustzeit ruestzeit rusten tr reglage tempsdereglage "
    "tempsdepreparation preparacion tiempodepreparacion attrezzaggio tempodiattrezzaggio tempodisetup przezbrojenie "
    "czasprzezbrojenia tpz insteltijd omsteltijd наладка",
    "quantity": "qty quantity orderqty orderquantity pcs pieces units count lotsize batchsize menge auftragsmenge "
    "stuck stk stuckzahl anzahl losgrosse quantite qte cantidad cant quantita qta ilosc szt aantal hoeveelheid "
    "quantidade mnozstvi antal количество 数量",
    "due": "due duedate duedates duetime deadline delivery deliverydate needby needdate neededby requiredby "
    "requireddate promised promiseddate promisedate shipdate shipby finishby enddate targetdate dd dj termin "
    "liefertermin lieferdatum endtermin eckendtermin falligkeit faelligkeit fallig faellig falligam falligkeitsdatum "
    "eckende "
    "frist echeance datedecheance delai datelimite datedelivraison livraison vencimiento fechadevencimiento "
    "fechadeentrega fechaentrega fechalimite entrega plazo scadenza datadiscadenza consegna datadiconsegna "
    "dataconsegna terminrealizacji termindostawy datadostawy leverdatum levertermijn vervaldatum einddatum prazo "
    "datadeentrega leveransdatum срок 交期 納期",
    "release": "release releasedate releasetime released ready readydate readytime earlieststart earliest available "
    "availablefrom notbefore arrival arrivaldate startdate rj freigabe freigabedatum freigabetermin starttermin "
    "eckstart "
    "eckstarttermin fruhesterstart startdatum verfugbarab disponibilite datededisponibilite debutauplustot "
    "datededebut liberacion fechadeliberacion fechadeinicio rilascio datadirilascio datainizio dostepnosc "
    "datarozpoczecia datazwolnienia vrijgave vrijgavedatum",
    "weight": "weight jobweight tardinessweight latenessweight importance penalty wj gewicht gewichtung poids "
    "ponderation peso ponderacion waga weging вес",
    "other": "no nr num number pos position line row index seq sequence lfd lfdnr lp priority prio prioritat "
    "priorite prioridad priorita priorytet prioriteit prioridade приоритет customer client kunde kunden cliente klient "
    "klant description desc bezeichnung beschreibung designation descripcion descrizione opis omschrijving note notes "
    "comment comments remark remarks bemerkung uwagi status price cost costs value amount preis kosten wert prix cout "
    "precio coste prezzo costo cena koszt prijs week kw year date datum data fecha orderdate start end "
    "revision rev plant werk salesorder po posizione posicion pozycja positie numero numer nummer mass "
    "drawingno drawingnumber dwg zeichnung zeichnungs "
    "length width height thickness diameter lange breite hohe dicke durchmesser",
}
_MEANING_OF = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
# Words that settle the meaning wherever they stand in a heading.
_TELLING_WORDS = {
    word: _MEANING_OF[word]
    for word in (
        "due",
        "deadline",
        "liefertermin",
        "echeance",
        "qty",
        "quantity",
        "menge",
        "price",
        "preis",
        "cost",
        "value",
        "priority",
        "customer",
    )
}
_TIMED = ("time", "piecetime", "setup", "due", "release")
_NUMBERING = "no|nr|num|number|nummer|numero|numer|id|name|code|ref"
_NUMBERED = re.compile(rf"(?:(?:{_NUMBERING}|n|de|d|di|del) )*(.+?)(?: ?(?:{_NUMBERING}))?")
_PER_PIECE = re.compile(
    r"(?:/|\b(?:per|pro|je|par|por|na)\b)\s*(?:pcs?|piece|unit|part|stk|st[uü]c?k|pi[eè][cz][ea]|szt)", re.I
)
_TOTAL = re.compile(
    r"\b(?:(?:sub|grand)?tota(?:ls?|les?|ux|al|li)|sums?|(?:zwischen|gesamt)?summe|gesamt\w*|insgesamt|\w*ergebnis|"
    r"somme|suma|somma|soma|summa|razem|ogolem|celkem|toplam|итого|всего|сумма|合计|合計|σ)\b"
)
# These count only as a whole label: Load station and Media blast are machines.
_LOADS = ("load", "workload", "machine load", "work content")
_CAPACITY = re.compile(r"capaci|kapazit|availab|utili[sz]|auslastung|idle\b|free\b|remaining|verfugbar|disponib")
_STATISTICS = re.compile("average|avg|mean|mittelwert|moyenne|promedio|media|srednia|gemiddelde|max|maximum")
_UNITS = {
    "second": "s sec secs second seconds sek sekunden secondes segundos secondi seconden сек",
    "minute": "min mins mn minute minutes minuten minutos minuti minuty minut мин",
    "hour": "h hr hrs hour hours std stunden heures horas ore godz godziny uur uren ч час",
    "day": "d day days tage jours dias giorni dni dagen",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_OTHER_UNIT = re.compile(r"[(\[](?:mm|cm|kg|lbs?|m[²³23]|eur|usd|gbp|chf|pln|[€$£%])[)\]]", re.IGNORECASE)
_MACHINE_LIKE = re.compile(
    r"(?:m|mc|mach|machine|maschine|maquina|macchina|maszyna|station|wc) ?\d+$|"
    r"(?:\w+ )?(?:lathe|mill|drill|saw|grind|press|oven|cnc|laser|weld|paint|dreh|fras|bohr|sage|schleif|torn|fres)"
)
_JOB_LIKE = re.compile(r"(?:j|job|order|wo|auftrag|part) ?(?:\d+|\b\w)$")
_LONGEST = 80


@lru_cache(maxsize=4096)
def meaning(heading: str) -> str | None:
    """A key of `_MEANINGS`, `total`, or None for what may be the name of a machine."""
    if heading in ("#", "№", "N°", "∑"):
        return "total" if heading == "∑" else "other"
    if len(heading) > _LONGEST:
        return None
    words = _words(_PER_PIECE.sub(" ", _BRACKETS.sub(" ", heading)))
    bare = [word for word in words if word not in _UNIT_OF and word != "in"]
    numbered = _NUMBERED.fullmatch(" ".join(words))
    spellings = ("".join(words), numbered[1].replace(" ", "") if numbered else "")
    found = next((_MEANING_OF[word] for word in spellings if word in _MEANING_OF), None)
    if _MEANING_OF.get("".join(bare)) in _TIMED:
        found = _MEANING_OF["".join(bare)]
    if found in ("machine", "step") and _BRACKETS.search(heading):  # Machine (A)
        return None
    if not bare and len(spellings[0]) > 2:
        found = "time"
    if found == "time" and _PER_PIECE.search(heading):
        return "piecetime"
    if (found == "weight" and _BRACKETS.search(heading)) or (not found and _OTHER_UNIT.search(heading)):
        return "other"
    if not found and len(halves := re.split(r"[/\\]", heading)) == 2 and meaning(halves[0]) in ("job", "machine"):
        return meaning(halves[0])
    telling = (_TELLING_WORDS[word] for word in words if word in _TELLING_WORDS)
    return found or next(telling, "total" if is_total(heading) else None)


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    plain = " ".join(_words(label[:_LONGEST]))
    return label == "∑" or bool(_TOTAL.search(plain)) or plain in _LOADS or is_statistic(label)


def is_capacity(label: str) -> bool:
    """Whether this is what planners set beside a machine's total."""
    return bool(_CAPACITY.match(" ".join(_words(label[:_LONGEST]))))


def is_statistic(label: str) -> bool:
    return bool(_STATISTICS.fullmatch(" ".join(_words(label[:_LONGEST]))))


def unit_named(word: str) -> str | None:
    """A capital letter alone is no unit: Press (H) is a name."""
    word = word.strip("()[]. ")
    return _UNIT_OF.get(word if len(word) == 1 else "".join(_words(word[:_LONGEST])))


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and the unit of a heading such as Lathe (min) or duration_hours."""
    for bracket in _BRACKETS.finditer(heading[:_LONGEST]):
        if unit := unit_named(_PER_PIECE.sub("", bracket[1]).removeprefix("in ")):
            return heading.replace(bracket[0], "", 1).strip() or heading, unit
    words = _words(_PER_PIECE.sub(" ", heading[:_LONGEST]))
    is_stated = words and (meaning(heading) or words[-2:-1] == ["in"])
    return heading, _UNIT_OF.get(words[-1]) if is_stated else None


def leaning(names: list[str]) -> float:
    """Towards 1 if these look like names of jobs, and towards -1 if like names of machines."""
    plain = [" ".join(_words(name[:_LONGEST])) for name in names]
    return sum(bool(_JOB_LIKE.match(name)) - bool(_MACHINE_LIKE.match(name)) for name in plain) / max(len(names), 1)


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().translate({ord("ł"): "l", ord("ı"): "i"})
    letters = (char for char in unicodedata.normalize("NFKD", spaced) if not "\u0300" <= char <= "\u036f")
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", "".join(letters)))
