"""What the page sends. Every field is text or a number, and none ever names a file."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Word = Annotated[str, Field(max_length=60)]


class _Form(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class TypedValues(_Form):
    """A value, a list "1, 2, 5" or a range "1:5:0.5", in a unit unless it names its own."""

    text: str = Field(max_length=2000)
    unit: Word = "1"


class Display(_Form):
    """One of `SYSTEMS`, and one of `BASES`."""

    system: Word
    basis: Word


class Calculation(Display):
    """`inputs` are a pair and any variables."""

    inputs: dict[Word, TypedValues] = Field(max_length=4)
    outputs: list[Word] = Field(max_length=100)


class Picture(Calculation):
    diagram: Word
    color: Word = ""


class Click(Display):
    """A place in a numbered drawing, in shares of its width and height from the lower left."""

    drawing: int
    across: float
    up: float
