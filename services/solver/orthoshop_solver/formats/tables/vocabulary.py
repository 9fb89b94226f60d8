"""What the names of columns mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from orthoshop_core.tables import UNIT_SECONDS, words

ROLES = ("job", "step", "operation", "machine", "duration", "route")

# For each role, its names from the most to the least certain, without spaces or accents.
_NAMES = {
    "job": (
        "job jobs workorder wo productionorder prodorder manufacturingorder mo shoporder joborder "
        "工件 作业 工单 生产订单 生产工单 作業 工單 ジョブ auftrag fertigungsauftrag trabajo",
        "order routing lot batch workpiece 订单 訂單 批次 commande pedido orden ordre ordem of",
        "part product item project article sku component 零件 产品 產品 物料 部件 项目 "
        "teil artikel produkt piece pieza producto produit produto",
    ),
    "step": (
        "step sequence seq opseq opsequence operationseq operationsequence operationorder oporder "
        "steporder taskorder tasksequence processorder processsequence routingstep processstep "
        "sequenceorder 顺序 工序顺序 加工顺序 步骤 工步 次序 順序 reihenfolge schritt folge "
        "arbeitsschritt etape paso secuencia sequencia",
        "position pos stage phase etapa fase 阶段",
    ),
    "operation": (
        "operation operations op oper opn 工序 操作 工程 arbeitsgang vorgang operacion operacao",
        "task activity process 任务 工艺 tache tarea tarefa",
    ),
    "machine": (
        "machine machines mach mc eligiblemachines usablemachines allowedmachines "
        "availablemachines candidatemachines machineoptions 机器 设备 机床 机台 加工机器 加工设备 "
        "可选机器 可选设备 可用机器 可用设备 使用设备 機器 設備 機台 機械 "
        "maschine maquina macchina",
        "machinegroup machinetype 设备类型 "
        "workcenter workcentre wc workctr workstation station resource resources equipment "
        "工作中心 工位 资源 工作站 arbeitsplatz ressource recurso poste",
        "subdivision department dept cell line processor 车间 产线",
    ),
    "duration": (
        "duration durations dur processingtime processingtimes processtime proctime ptime pt "
        "operationtime optime machiningtime runtime 加工时间 加工时长 加工工时 工时 时长 处理时间 "
        "工序时间 作业时间 持续时间 耗时 用时 加工時間 工時 処理時間 dauer bearbeitungszeit "
        "bearbeitungsdauer duree duracion duracao durata",
        "time times processing run cycletime standardtime stdtime machinetime tasktime hours "
        "hrs minutes mins min seconds days 时间 時間 标准工时 小时 分钟 zeit temps tiempo tempo",
    ),
    "route": (
        "route routes phases machinesequence machinessequence machineorder processroute path "
        "steps 工艺路线 加工路线 路线 工艺流程 机器顺序 arbeitsplan maschinenfolge gamme ruta",
    ),
}
_RANKED = {
    name: (role, rank)
    for role, tiers in _NAMES.items()
    for rank, names in enumerate(tiers)
    for name in names.split()
}
_NAME_SUFFIXES = ("name", "label", "名称", "名稱", "名")
_NUMBER_SUFFIXES = (
    *("id", "ids", "no", "nr", "num", "number", "nummer", "snummer", "code", "index", "idx", "ref"),
    *("号", "號", "编号", "編號", "序号", "代码", "编码"),
)
_UNIT_SUFFIX = re.compile(f"(in)?({'|'.join(sorted(UNIT_SECONDS, key=len, reverse=True))})$")
_GUESSES = {
    "duration": re.compile(r"\b(time|duration|hours|hrs|minutes|mins)\b|时间|工时|时长"),
    "machine": re.compile(r"^(assigned|required|main|primary|preferred) (machine|resource)"),
}
_NOT_WORK = re.compile(
    r"\b(start|begin|end|finish|completion|created|updated|stamp|total|lead|idle|actual|unit)\b"
    r"|开始|结束|完成|总|单位"
)
_CONCERNS = {
    "due dates": r"\bdue|deadline|deliver|ship date|need(ed)? (by|date)|交期|交货|截止|交付"
    r"|termin\b|fallig|echeance|entrega",
    "release dates": r"releas|arriv|\bready|earliest|available (from|at|date)|释放|到达|最早|投放"
    r"|下达|freigabe",
    "setup times": r"\bset ?up|change ?over|tear ?down|准备|换型|换模|调机|换线|rust ?(zeit|dauer)",
    "quantities": r"quantit|\bqty|\bpieces|\bpcs|\bunits\b|\bamount|demand|(lot|batch) ?size|数量"
    r"|數量|批量|件数|menge|stuckzahl|cantidad",
    "priorities": r"priorit|\bprio\b|\bweights?\b|优先|权重",
    "waiting and transport times": r"transport|transfer|travel|\bmove|queue|\bwait|\blag\b|运输"
    r"|等待|转运",
    "precedences other than the order of steps": r"predecessor|successor|preceden|depend|紧前|前置",
    "calendars and capacities": r"\bshift|calendar|capacity|downtime|班次|产能",
    "operators and tools": r"operator|worker|\btool(s|ing)?\b|操作员|工人",
    "a column of second machines; give each a row": r"^(alt|alternat\w+|backup) (machine|resource)"
    r"|备选|替代",
}


class Meaning(NamedTuple):
    role: str
    rank: int
    is_name: bool = False


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    if concern(header):
        return None
    bare = words(re.sub(r"[(\[（【].*", "", header)) or words(header)
    compact = bare.replace(" ", "")
    chinese, latin = re.sub("[a-z]", "", compact), re.sub(r"[^a-z\d]", "", compact)
    for name in (compact, chinese, latin) if chinese and latin.isalpha() else (compact,):
        for stem in map(name.removesuffix, ("", *_NUMBER_SUFFIXES, *_NAME_SUFFIXES)):
            if stem in _RANKED:
                return Meaning(*_RANKED[stem], is_name=name.endswith(_NAME_SUFFIXES))
        role, rank = _RANKED.get(_UNIT_SUFFIX.sub("", name), ("", 0))
        if role == "duration":
            return Meaning(role, rank)
    if not _NOT_WORK.search(bare) and not re.search(r"\d", bare) and len(bare.split()) <= 4:
        for role, pattern in _GUESSES.items():
            if pattern.search(bare):
                return Meaning(role, 3)
    return None


@lru_cache(maxsize=4096)
def concern(header: str) -> str | None:
    """What a column seems to hold, if it is something that the solver would ignore."""
    text = words(re.sub(r"[(\[（](incl|含).*", "", header))
    return next((kind for kind, pattern in _CONCERNS.items() if re.search(pattern, text)), None)
