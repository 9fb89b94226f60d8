"""The help: commands under the questions that they answer, each with an example."""

import re
from inspect import cleandoc
from typing import Any

from typer.core import TyperCommand, TyperGroup

# An example begins with its command's name.
EXAMPLES = {
    "Which settings are best?": (
        "new study",
        "run study.toml",
        "tune tuning.toml --budget 200",
        "analyze results.csv --response seconds",
        "design study.toml --out runs.csv",
        "import-irace scenario.txt --out tuning.toml",
    ),
    "Which solver is better?": (
        "new comparison",
        "run comparison.toml",
        "compare results.csv --out report.html",
    ),
    "What is the best schedule for this shop?": (
        "template --out shop.xlsx",
        "solve shop.xlsx --objective tardiness --out plan.xlsx",
        "inspect shop.xlsx",
        "convert shop.xlsx --out shop.json",
        "generate 15 15 --out shop.txt",
    ),
    "Studies that have been started": (
        "status",
        "studies",
        "show 1 --details",
        "report 1 --out report.html",
        "export 1 --out trials.csv",
        "resume 1",
        "cancel 1",
    ),
    "In a browser, or from other machines": ("ui", "serve --port 50051"),
}


class Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # Parsing loads pydantic, which would double the time until a command's help appears.
        if len(args) == 2 and args[0] in self.commands and args[1] in ctx.help_option_names:
            command = self.commands[args[0]]
            print(command.get_help(command.context_class(command, ctx, args[0])))
            ctx.exit()
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for question, examples in EXAMPLES.items():
            formatter.write_paragraph()
            formatter.write_text(question)
            with formatter.indentation():
                for example in examples:
                    purpose = cleandoc(self.commands[example.split()[0]].help or "")
                    formatter.write_text(f"orthoshop {example}")
                    with formatter.indentation(), formatter.indentation():
                        formatter.write_text(purpose.partition(". ")[0].rstrip(".") + ".")


class Command(TyperCommand):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        super().format_help_text(ctx, formatter)
        with formatter.section("Example"):
            for example in (x for each in EXAMPLES.values() for x in each):
                if example.split()[0] == self.name:
                    formatter.write_text(f"orthoshop {example}")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for kind in ("argument", "option"):
            own = (each for each in self.get_params(ctx) if each.param_type_name == kind)
            if records := list(filter(None, (each.get_help_record(ctx) for each in own))):
                with formatter.section(f"{kind.capitalize()}s"):
                    formatter.write_dl([_plain(*record) for record in records])

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


def _plain(name: str, purpose: str) -> tuple[str, str]:
    """Without the Python type of an argument, and the brackets around a default in words."""
    return re.sub(r" <.*>", "", name), re.sub(r"default: \((.*)\)", r"default: \1", purpose)
