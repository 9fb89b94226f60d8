"""What a column's header says of it, in the languages in which people keep results."""

import re
from typing import Literal

from orthoshop_core.tables import is_summary, words

Kind = Literal[
    "numbering",
    "reading",
    "specimen",
    "notes",
    "point type",
    "empty",
    "block",
    "seed",
    "success",
    "outcome",
    "failure",
    "timeout",
    "derived",
    "ratio",
    "summary",
    "time",
    "version",
    "solver",
    "case",
    "reference",
    "bound",
    "jobs",
    "machines",
    "size",
    "result",
    "merit",
    "gain",
    "overall",
]

# They match `words(header)`, which has no capitals, accents or punctuation.
_NUMBER = r"(no|nr|num|number|nummer|numero|id|idx|index|号|编号|序号|番号|번호|номер)"
_RATIO = r"s ?n( ratio)?( db)?|snra?\d*|信噪比|sn比"
_PATTERNS: dict[Kind, str] = {
    "numbering": rf"{_NUMBER}?|(std|run|standard|random) ?order|unnamed \d+"
    r"|(run|trial|row|obs|observation|rep|repl|replicate|replication|repeat|repetition|lauf|versuch"
    r"|wiederholung|wdh|essai|ensayo|corrida|replica|repeticion|repeticao|replicato|ripetizione"
    r"|试验|实验|重复|重复次数|実験|反復|繰り?返し|실험|반복|опыт|повтор|повторность"
    r"|herhaling|powtorzenie|tekrar|toisto|upprepning|opakovani)"
    rf" ?{_NUMBER}?|(exp|experiment|test) ?{_NUMBER}",
    "reading": r"(reading|measurement|messung|mesure|lecture|medicion|lectura|读数|测量|測定)"
    rf" ?{_NUMBER}?",
    "specimen": r"(specimen|sample|probe|prufling|echantillon|eprouvette|muestra|probeta|amostra"
    rf"|provino|试样|试件|样品|試料|試験片|시편|образец) ?{_NUMBER}?",
    "notes": r"remarks?|notes?|comments?|bemerkung(en)?|kommentar|remarques?|commentaires?|notas?"
    r"|observaciones|备注|備考|비고|примечани[ея]|date|datum|fecha|timestamp|日期|日付",
    "point type": r"cent(er|re) ?(pt|point)s?|pt ?type|point type|zentr(al)? ?(pkt|punkt)"
    r"|(punkt|pkt) ?typ|pt ?central|type ?pt|tipo ?pt|中心点|点类型|点タイプ|중앙점|점 유형",
    "empty": r"(blank|empty|dummy|unassigned|unused|vacant|error|leer|leere spalte|leerspalte"
    r"|fehler|vide|erreur|vacia|vacio|vazia|vuota|пустои|ошибка)( (col|column))? ?\d*"
    r"|.*(空列|空白|误差|誤差|空き列|오차|공열|빈 ?열).*|空 ?\d*|(e|[a-z]) (blank|empty|error)",
    "block": r"(instances?|inst|blocks?|problem|data ?set|benchmark|test ?case|shop|instanz|blocke"
    r"|datensatz|blocs?|probleme|instancia|bloques?|problema|istanza|blocchi|blocco|blocos?|区组"
    rf"|实例|算例|数据集|ブロック|블[럭록]|блоки?|задача) ?(name|file|{_NUMBER})?",
    "seed": r"((random|rng|rand) ?)?seed( (value|id|no))?|random state|rng|startwert|zufallszahl"
    r"|graine|semilla|semente|seme|(随机数?)?种子|(乱数)?シード|시드|зерно|сид|ziarno|siemen|tohum",
    "success": r"(is )?(reached|solved|success|succeeded|converged|finished|gelost|erreicht|erfolg"
    r"|resolu|resuelto|成功|是否成功)",
    "outcome": r"(is )?(optimal|feasible)|status|outcome|exit code|estado|statut|状态",
    "failure": r"(is |has )?(failed|crashed)",
    "timeout": r"(is |has )?timed ?out",
    "summary": r"mittelwert|moyenne|media|promedio|gemiddelde|среднее|均值",
    # Nobody analyses these for themselves. The numbered ones are what Minitab stores.
    "derived": rf"{_RATIO}|(mean|stde|lstd|cvar|fits|resi)\d|sd|std|st ?dev|variance|标准差",
    "ratio": _RATIO,
    "time": r"(.+ )?(seconds|secs?|ms|(run ?)?time|evaluations|generations|iterations)( .+)?"
    r"|laufzeit|temps|tiempo|.*时间.*",
    "version": r"(.+ )?(version|versione|versao|ver|release|python"
    r"|版本|バージョン|버전|версия)( .+)?",
    # The rest are for tables that compare solvers.
    "solver": r"(solver|algo?|algorithm(e|us)?|algoritmo|method(e|o)?|metodo|classifier|model"
    r"|approach|(meta)?heuristic|optimi[sz]er|verfahren|loser|solveur|config(uration)?|variant"
    rf"|算法|方法|求解器|手法|アルゴリズム|알고리즘|алгоритм|метод)s? ?(name|{_NUMBER})?",
    "case": r"(function|func|task|case|graph|file|data|name|problems|data ?sets|benchmarks)"
    rf" ?(name|{_NUMBER})?",
    "reference": r"(bks|bkv|bk|best ?known|known (best|optimum)|opt|optimum|optimal|ub|upper bound"
    r"|ref|reference|f ?opt|bekannt\w*|已知最优解?|最优解|最优值)"
    r"( (value|solution|makespan|cost|ub))?",
    "bound": r"lb|lower( bound)?|bound|下界",
    "jobs": r"n|(n |num |number of )?jobs|工件数?",
    "machines": r"m|(n |num |number of )?machines|机器数?",
    "size": r"(problem |instance )?size|n ?x? ?m|jobs x? ?machines|dim|dimensions?|d|operations|ops"
    r"|nodes|vertices|cities|edges|items|samples|features|classes|groe?sse|taille|规模",
    "result": r"(best |final |mean )?(makespan|c ?max|cost|obj|objective|value|result|score|fitness"
    r"|length|error|loss)( value)?",
    "merit": r"(.+ )?(accuracy|acc|auc|f1|precision|recall|profit|reward|hypervolume|hv|throughput"
    r"|score|yield|strength|efficiency)( .+)?",
    "gain": r"((mean|test|val|validation|balanced) )?(accuracy|acc|auc|f1( score)?|profit|reward"
    r"|hypervolume)",
    "overall": r"((mean|median|overall|friedman|final) )?(ranks?|ranking|gap|a?rpd|dev|deviation)"
    r"|(avg|average|(no|num|number) of) .+|median|overall|geo(metric)? ?mean|wins?|ties|losses"
    r"|w ?t ?l|sd|std|min|max|worst|p value|((no|num) )?(best|optimal?|solved)",
}
# The kinds of column that say how a trial ended.
ENDINGS: tuple[Kind, ...] = ("success", "outcome", "failure", "timeout")
_COMPILED = {kind: re.compile(pattern) for kind, pattern in _PATTERNS.items()}
_COUNTER = re.compile(r"\d+(st|nd|rd|th)?|\b[ivx]{1,4}\b|[一二三四五六七八九十]")


def says(header: str, *kinds: Kind) -> bool:
    text = words(header)
    return any(
        _COMPILED[kind].fullmatch(text) or (kind == "summary" and is_summary(header))
        for kind in kinds
    )


def family(header: str) -> str | None:
    """What headers such as "Y1" and "Y2" have in common. None for one without a number."""
    if re.fullmatch(r"column [A-Z]+", header):
        return ""
    stem, count = _COUNTER.subn("", words(header))
    return "".join(stem.split()) if count else None
