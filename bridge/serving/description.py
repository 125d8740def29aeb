"""What the reply to `hello` says of a study. `protocol/parameters.py` reads it."""

from asktell import Choice, Integer, Optimizer
from asktell.study import Parameter
from bridge.protocol.wire import PROTOCOL, Message


def describe(optimizer: Optimizer) -> Message:
    space = optimizer.space
    fields: Message = {
        "protocol": PROTOCOL,
        "names": list(space.names),
        "low": space.low.tolist(),
        "high": space.high.tolist(),
        "integer": list(map(_is_whole, space.parameters.values())),
        "maximize": optimizer.maximize,
    }
    if space.choices:
        choices = map(space.choices.get, space.names)
        fields["choices"] = [list(choice.values) if choice else None for choice in choices]
    if optimizer.fit_data:
        fields["fit"] = optimizer.fit_data.digest()
    return fields


def _is_whole(parameter: Parameter) -> bool:
    if isinstance(parameter, Choice):
        return not any(isinstance(value, float) for value in parameter.values)
    return isinstance(parameter, Integer)
