"""Writes random shops as planners' files, in every layout and spelling."""

import csv
import io
import json
from decimal import Decimal
from itertools import pairwise, zip_longest

# Job, step, operation, machine, duration, unit, and the words for minutes and hours.
LANGUAGES = [
    ("Job", "Step", "Operation", "Machine", "Time", "Unit", "min", "h"),
    ("Order", "Op No", "Task", "Work center", "Run time", "Run time unit", "MIN", "HRS"),
    ("Auftrag", "Vorgang", "Tätigkeit", "Arbeitsplatz", "Dauer", "Einheit", "Min.", "Std."),
    ("OF", "Étape", "Opération", "Poste", "Durée", "Unité", "mn", "heures"),
    ("Pedido", "Paso", "Operación", "Máquina", "Tiempo", "Unidad", "minutos", "horas"),
    ("Ordem de produção", "Sequência", "Operação", "Recurso", "Duração", "Unidade", "min", "h"),
    ("Commessa", "Fase", "Lavorazione", "Macchina", "Durata", "Unità", "minuti", "ore"),
    ("İş Emri", "Sıra", "İşlem", "Makine", "Süre", "Birim", "dk", "saat"),
    ("工件", "工序号", "加工内容", "设备", "工时", "单位", "分钟", "小时"),
    ("製番", "工順", "工程名", "設備", "加工時間", "単位", "分", "時間"),
    ("AUFNR", "VORNR", "LTXA1", "ARBPL", "VGW02", "VGE02", "MIN", "STD"),
]
JOBS = [
    ["Shaft", "Plate", "Cover", "Pin", "Hub"],
    ["J1", "J2", "J3", "J4", "J5"],
    [71, 72, 73, 74, 75],
]
MACHINES = [["Saw", "Lathe", "Mill", "Drill"], ["M1", "M2", "M3", "M4"], [1, 2, 3, 4]]
STEPS = [
    [1, 2, 3, 4],
    [10, 20, 30, 40],
    ["0010", "0020", "0025", "0100"],
    ["OP10", "OP20", "OP20A", "OP100"],
]
WORK = ["Cut", "Bore 40", "Bore 12", "Cut", "Wash"]


class Writer:
    """A shop is {job: [{machine: minutes}]}. Each layout gives its rows, sheet by sheet."""

    def __init__(self, random):
        self.random = random
        *self.words, self.minutes, self.hours = random.choice(LANGUAGES)
        self.jobs, self.machines, self.steps = map(random.choice, (JOBS, MACHINES, STEPS))
        self.style = random.choice(["plain", "plain", "decimal", "grouped", "clock", "units"])
        self.separator = random.choice([",", ";", "\t", None])

    def shop(self, layout):
        random = self.random
        machines = self.machines[: random.randint(2, 4)]
        flexible = layout in ("operations", "machine_columns", "nested") and random.random() < 0.5
        once = layout in ("places", "flow") or random.random() < 0.7

        def route():
            count = len(machines) if random.random() < 0.6 else random.randint(1, len(machines))
            visits = random.sample(machines, count) if once else random.choices(machines, k=count)
            if layout == "flow":
                visits.sort(key=machines.index)
            more = (random.sample(machines, random.randint(0, 2) * flexible) for _ in visits)
            return [
                {m: self.minutes_of() for m in (a, *b)} for a, b in zip(visits, more, strict=True)
            ]

        return {job: route() for job in self.jobs[: random.randint(2, 5)]}

    def minutes_of(self):
        if self.style == "decimal":
            return Decimal(self.random.randint(21, 4000)) / 4
        return self.random.randint(1, 200) * (15 if self.style in ("grouped", "units") else 5)

    def time(self, minutes):
        comma = self.separator == ";"
        if self.style == "clock":
            return f"{minutes // 60}:{minutes % 60:02}"
        if self.style == "units":
            large = minutes % 30 == 0
            return f"{minutes / 60:g} {self.hours}" if large else f"{minutes} {self.minutes}"
        if self.style == "grouped" and self.separator:
            return f"{minutes:,}".replace(",", "." if comma else ",")
        return (
            str(minutes).replace(".", "," if comma else ".") if self.separator else float(minutes)
        )

    def operations(self, shop):
        random = self.random
        job, step, work, machine, time, unit = self.words
        rows = [
            {job: name, step: self.steps[at], work: WORK[at], machine: m, time: self.time(minutes)}
            | {"Customer": "K1", "Mould": f"F-{random.randint(1, 3)}"}
            for name, route in shop.items()
            for at, choices in enumerate(route)
            for m, minutes in choices.items()
        ]
        if self.style == "units" and random.random() < 0.5:
            for row in rows:
                row[time], row[unit] = row[time].split()
        optional = [name for name in (work, "Customer", "Mould") if random.random() < 0.5]
        numbered = random.random() < 0.8 or len(rows) > sum(map(len, shop.values()))
        header = [job, machine, time, *optional, *[step] * numbered]
        random.shuffle(header)
        header.insert(header.index(time) + 1, unit) if unit in rows[0] else None
        if numbered and random.random() < 0.5:
            random.shuffle(rows)
        elif random.random() < 0.3:  # merged cells
            for above, row in reversed(list(pairwise(rows))):
                row[job] = None if row[job] == above[job] else row[job]
        return [[header, *([row[name] for name in header] for row in rows)]]

    def machine_columns(self, shop):
        job, step, _, _, time, _ = self.words
        machines = self._used(shop)
        header = [[job, step, *machines]]
        if self.random.random() < 0.5 and len(machines) > 1:
            header = [[job, step, time, *[None] * (len(machines) - 1)], [None, None, *machines]]
        gap = self.random.choice([None, "-"])
        rows = [
            [name, self.steps[at], *(self.time(x[m]) if m in x else gap for m in machines)]
            for name, route in shop.items()
            for at, x in enumerate(route)
        ]
        return [header + rows]

    def flow(self, shop):
        return [self._either_way(self._by_machine(shop, lambda _, x: self.time(x)), self.words[3])]

    def routes(self, shop):
        form = self.random.choice(["{}({})", "{} [{}]"])
        between = self.random.choice([" -> ", " → ", "; "])
        rows = [
            [job, between.join(form.format(*pair) for pair in self._pairs(route))]
            for job, route in shop.items()
        ]
        return [[[self.words[0], "Route"], *rows]]

    def pairs_by_step(self, shop):
        job, _, _, machine, time, _ = self.words
        steps = range(1, max(2, *map(len, shop.values())) + 1)
        header = [job, *(f"{word} {at}" for at in steps for word in (machine, time))]
        rows = [[name, *(x for p in self._pairs(route) for x in p)] for name, route in shop.items()]
        return [[header, *rows]]

    def pairs_by_job(self, shop):
        names = self.random.choice([self.words[3:5], ("R", "T")])
        lines = zip_longest(*map(self._pairs, shop.values()), fillvalue=(None, None))
        header = [[x for job in shop for x in (job, None)], [*names] * len(shop)]
        return [header + [[x for pair in line for x in pair] for line in lines]]

    def matrices(self, shop):
        steps = [f"O{at + 1}" for at in range(max(2, *map(len, shop.values())))]
        turn = self.random.random() < 0.5
        return [
            self._either_way(
                [[self.words[0], *steps]]
                + [[job, *(pair[half] for pair in self._pairs(x))] for job, x in shop.items()],
                self.words[1],
                turn,
            )
            for half in (0, 1)
        ]

    def places(self, shop):
        turn = self.random.random() < 0.5
        cells = (lambda at, _: at + 1, lambda _, minutes: self.time(minutes))
        return [self._either_way(self._by_machine(shop, x), self.words[3], turn) for x in cells]

    def nested(self, shop):
        order = self.random.choice([1, -1])
        lists = {
            job: [[[m, float(minutes)][::order] for m, minutes in x.items()] for x in route]
            for job, route in shop.items()
        }
        return json.dumps(lists).encode()

    def save(self, sheets, workbook):
        random = self.random
        if isinstance(sheets, bytes):
            return sheets
        if not self.separator:
            names = ["Sequence", "Times"] if len(sheets) > 1 else ["Plan"]
            margin = random.randint(0, 1)
            book = {
                name: [[]] * margin + [[None] * margin + list(row) for row in rows]
                for name, rows in zip(names, sheets, strict=True)
            }
            extra = {"Machines": [["Machine", "Hall"], ["Saw", 1], ["Mill", 2]]}
            return workbook(book | (extra if random.random() < 0.5 else {}))
        rows = sheets[0]
        if len(sheets) > 1:
            rows = [["Sequence"], *rows, [], ["Times"], *sheets[1]]
        elif random.random() < 0.3:
            rows = [["Plan for week 12"], [], *rows]
        csv.writer(text := io.StringIO(), delimiter=self.separator).writerows(rows)
        return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))

    def _used(self, shop):
        used = {machine for route in shop.values() for step in route for machine in step}
        return [machine for machine in self.machines if machine in used or len(used) < 2]

    def _pairs(self, route):
        return [
            (machine, self.time(minutes)) for step in route for machine, minutes in step.items()
        ]

    def _by_machine(self, shop, cell):
        machines = self._used(shop)
        # Under "Job", the numbers of machines could not be told from those of steps.
        numbered = isinstance(machines[0], int)
        rows = [[self.words[0] + f" \\ {self.words[3]}" * numbered, *machines]]
        for job, route in shop.items():
            cells = {m: cell(at, x) for at, step in enumerate(route) for m, x in step.items()}
            rows.append([job, *map(cells.get, machines)])
        return rows

    def _either_way(self, rows, other_corner, turn=None):
        if not (self.random.random() < 0.5 if turn is None else turn):
            return rows
        turned = [list(line) for line in zip_longest(*rows)]
        turned[0][0] = other_corner
        return turned
