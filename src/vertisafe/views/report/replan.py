"""A replan as one page: what is lost, each aircraft's day before and after, and the orders."""

from vertisafe.model.time import DAY
from vertisafe.replanning.result import Replan
from vertisafe.views.answer import Block, Items, Table
from vertisafe.views.render import block_html
from vertisafe.views.replan import describe_replan
from vertisafe.views.report.days import changes, given_day, last_moment
from vertisafe.views.report.packing import fill, pack
from vertisafe.views.report.wording import Wording, notation_data

_SCRIPTS = ("tools", "clock", "rotations", "lanes", "days", "replan")
_LONG = 20


def render(result: Replan, files: tuple[str, ...] = ()) -> str:
    """`files` are the names of those that were read."""
    question, wording = result.question, Wording(result.question)
    answer = describe_replan(result, every_order=True)
    data = {
        "notation": notation_data(question.schedule.notation, last_moment(result) + DAY),
        "datePrefix": wording.prefix,
        "names": list(wording.names.items()),
        "given": given_day(question.network, question.schedule),
        "changes": changes(result),
    }
    rest = [block for block in answer.blocks if not isinstance(block, Items)]
    word, _, sentence = wording.undated(answer.headline).partition(": ")
    return fill(
        "replan.html",
        ["page.css", "days.css"],
        _SCRIPTS,
        result=result,
        files=files,
        date=wording.date,
        word=word,
        sentence=sentence,
        answer=answer,
        doubts=question.inputs.shareable_warnings,
        read=wording.undated(answer.read),
        for_now=[block_html(block) for block in answer.blocks if isinstance(block, Items)],
        blocks=[block_html(block) for block in sorted(rest, key=_is_long)],
        data=pack(data),
    )


def _is_long(block: Block) -> bool:
    """Such a block goes last, so that it buries no caveat."""
    return isinstance(block, Table) and len(block.rows) > _LONG
