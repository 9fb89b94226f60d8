"""Random small shops with rules, as tables, and their optimum by brute force, an hour at a time."""

import csv
import random
from functools import cache
from itertools import product

START, DAYS = "2027-01-08T06:00", ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
RULES = ("release", "weight", "choice", "centre", "changeover", "shift", "downtime", "wait")
RULES += ("assembly", "fixed", "finished")
_FIRST_HOUR = 4 * 24 + 6


class RandomPlant:
    def __init__(self, seed, rules, jobs=3, most_steps=2):
        chance = random.Random(seed)

        def some(rule, value, usual=""):
            return value if rule in rules and chance.random() < 0.6 else usual

        self.jobs = {
            f"J{job}": (
                some("release", chance.randint(1, 9), 0),
                chance.randint(2, 7 * jobs),
                weight,
            )
            for job in range(jobs)
            for weight in [some("weight", chance.choice([2, 3, 0.5]), 1)]
        }
        self.units = {"A": ["A 1", "A 2"] if "centre" in rules else ["A"], "B": ["B"], "C": ["C"]}
        self.steps = {}
        for job in self.jobs:
            for step in range(1, chance.randint(most_steps - 1, most_steps) + 1):
                earlier = chance.sample(
                    list(self.steps), min(len(self.steps), chance.randint(0, 2))
                )
                machines = chance.sample("ABC", some("choice", 2, 1))
                self.steps[job, step] = {
                    "times": {m: chance.choice([0, *range(1, 9), *range(1, 9)]) for m in machines},
                    "after": some("assembly", earlier, None),
                    "wait": some("wait", chance.randint(1, 6), 0),
                    "family": chance.choice("xyz"),
                }
        self.finished = {("J0", 1)} if "finished" in rules else set()
        self.fixed = {}
        for place in chance.sample(list(self.steps), 1) if "fixed" in rules else ():
            machine = chance.choice("BC")
            self.fixed[place] = chance.choice([0, 3, 4, 7, 73, 76])
            self.steps[place]["times"] = {machine: chance.randint(1, 5)}
        self.changeovers = {
            key: chance.randint(0, 7)
            for key in product(["", "A", "B"], ["", *"xyz"], "xyz")
            if some("changeover", True)
        }
        self.shifts = {"": (range(5), 6, 14), "B": (range(chance.randint(1, 7)), 22, 11)}
        self.shifts = self.shifts if "shift" in rules else {}
        self.downtime = [
            (machine, begin, begin + chance.randint(1, 30))
            for machine in ("", "A", "C")
            for begin in [chance.randint(0, 15)]
            if some("downtime", True)
        ]

    def write(self, folder):
        def write(name, header, rows):
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([header.split(), *rows])

        def after(places):
            return "" if places is None else "+".join(f"{j}/{s}" for j, s in places) or "-"

        folder.mkdir(exist_ok=True)
        rows = [
            [
                *(*place, machine, time, after(step["after"]), step["wait"], step["family"]),
                *(self.fixed.get(place, ""), "finished" * (place in self.finished)),
            ]
            for place, step in self.steps.items()
            for machine, time in step["times"].items()
        ]
        write("operations", "job step machine hours after wait family start status", rows)
        write("jobs", "job release due weight", [(job, *x) for job, x in self.jobs.items()])
        write("machines", "machine count", [("A", len(self.units["A"]))])
        if self.changeovers:
            write(
                "changeovers",
                "machine from to time",
                [(*k, x) for k, x in self.changeovers.items()],
            )
        if self.downtime:
            write("downtime", "machine from to", self.downtime)
        if self.shifts:
            shifts = [
                (machine, " ".join(DAYS[day] for day in days), f"{begin}:00", f"{end}:00")
                for machine, (days, begin, end) in self.shifts.items()
            ]
            write("shifts", "machine days from to", shifts)
        return folder

    def _works(self, centre, hour):
        if any(m in ("", centre) and begin <= hour < end for m, begin, end in self.downtime):
            return False
        if not self.shifts:
            return True
        days, begin, end = self.shifts.get(centre, self.shifts[""])
        day, hours_in = divmod(hour + _FIRST_HOUR - begin, 24)
        return day % 7 in days and hours_in < (end - begin) % 24

    def _before(self, place):
        job, step = place
        usual = [(job, step - 1)] if step > 1 else []
        given = usual if self.steps[place]["after"] is None else self.steps[place]["after"]
        return [
            x for each in given for x in (self._before(each) if each in self.finished else [each])
        ]

    def optimum(self, objective):
        """The least value with its least makespan, or None if there is no schedule."""
        todo = [place for place in self.steps if place not in self.finished]
        before = {place: self._before(place) for place in todo}

        @cache
        def after_work(centre, hour, work):
            while work:
                work, hour = work - self._works(centre, hour), hour + 1
            return hour

        @cache
        def best(ends, machines):
            done, states, results = dict(ends), dict(machines), []
            if len(done) == len(todo):
                return self._merit(objective, done)
            for place in (p for p in todo if p not in done and all(x in done for x in before[p])):
                step, fixed = self.steps[place], self.fixed.get(place)
                freed = [done[x] + self.steps[x]["wait"] for x in before[place]]
                for centre, time in step["times"].items():
                    for unit in self.units[centre]:
                        free, family = states.get(unit, (0, ""))
                        keys = [(m, family, step["family"]) for m in (centre, "")]
                        change = next(
                            (self.changeovers[k] for k in keys if k in self.changeovers), 0
                        )
                        changed = after_work(centre, free, 0 if fixed == 0 else change)
                        ready = max(changed, self.jobs[place[0]][0], *freed, fixed or 0)
                        start = after_work(centre, ready, 1) - 1
                        if fixed in (None, start):
                            end = after_work(centre, start, time)
                            state = states | {unit: (end, step["family"])}
                            results.append(best(ends | {(place, end)}, frozenset(state.items())))
            return min(filter(None, results), default=None)

        return best(frozenset(), frozenset())

    def _merit(self, objective, ends):
        value = 0
        for job in {job for job, _ in ends}:
            release, due, weight = self.jobs[job]
            end = max(time for (own, _), time in ends.items() if own == job)
            costs = {
                "tardiness": max(end - due, 0),
                "late_jobs": end > due,
                "flow_time": end - release,
            }
            value += weight * costs.get(objective, 0)
        return (max(ends.values()) if objective == "makespan" else value), max(ends.values())
