"""Where the modules of a release are now.

A stored function is a pickle, which names by module whatever it uses of Orthoshop: `solve`, a shop,
a study. Add a line here when a module moves that such an object, or a part of one, comes from.
"""

RENAMED = {
    "orthoshop._analyze": "orthoshop._analyses.analyze",
    "orthoshop._client": "orthoshop._studies.client",
    "orthoshop._design": "orthoshop._analyses.design",
    "orthoshop._read": "orthoshop._shops.read",
    "orthoshop._results": "orthoshop._studies.results",
    "orthoshop._solution": "orthoshop._shops.solution",
    "orthoshop._solve": "orthoshop._shops.solve",
    "orthoshop._study": "orthoshop._studies.study",
    "orthoshop._tune": "orthoshop._studies.tune",
    "orthoshop._tuning_results": "orthoshop._studies.tuning_results",
    "orthoshop_analysis.results": "orthoshop_analysis.stats.results",
    "orthoshop_orchestrator.commands.command": "orthoshop_orchestrator.targets.command",
    "orthoshop_orchestrator.commands.function": "orthoshop_orchestrator.targets.function",
    "orthoshop_orchestrator.definition": "orthoshop_orchestrator.studies.definition",
    "orthoshop_orchestrator.findings": "orthoshop_orchestrator.results.findings",
    "orthoshop_orchestrator.planning": "orthoshop_orchestrator.studies.planning",
    "orthoshop_orchestrator.status": "orthoshop_orchestrator.studies.status",
    "orthoshop_orchestrator.trials": "orthoshop_orchestrator.studies.trials",
    "orthoshop_orchestrator.tuning.record": "orthoshop_orchestrator.results.tuning_record",
    "orthoshop_orchestrator.tuning.tables": "orthoshop_orchestrator.studies.tune_table",
    "orthoshop_solver.errors": "orthoshop_core.errors",
    "orthoshop_solver.outcome": "orthoshop_solver.search.outcome",
    "orthoshop_solver.schedule": "orthoshop_solver.shops.schedule",
    "orthoshop_solver.shop": "orthoshop_solver.shops.shop",
}
