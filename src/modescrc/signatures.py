"""The types of the public calls, as type checkers and `help` see them.

Each decorator here lends one of the codec's functions its overloads, which say what it gives for
each form of input, and changes nothing at run time.
"""

# mypy: disable-error-code="overload-overlap"
# A str is also an iterable, so the order of the overloads decides.

from typing import TYPE_CHECKING, Any, Protocol, TypedDict, Unpack, overload


def resolve_annotations(*functions: Any) -> None:
    """Cython keeps annotations as text, so `help` would show the names of private aliases."""
    for function in functions:
        hints = function.__annotations__
        for name, hint in hints.items():
            if isinstance(hint, str):
                hints[name] = eval(hint, function.__globals__)


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from .frames.forms import Bytes, Errors, Frame, Frames, Raw, Values, Words

    class _Options(TypedDict, total=False):
        bits: int | None
        out: NDArray[Any] | None
        threads: int

    class _Decoding(_Options, total=False):
        errors: Errors

    class Decoder(Protocol):
        @overload
        def __call__(self, frames: Frame, **options: Unpack[_Decoding]) -> int: ...
        @overload
        def __call__(self, frames: Frames, **options: Unpack[_Decoding]) -> Words: ...

    class DpDecoder(Protocol):
        @overload
        def __call__(self, frames: Frame, bds: Values, **options: Unpack[_Decoding]) -> int: ...
        @overload
        def __call__(self, frames: Frames, bds: Values, **options: Unpack[_Decoding]) -> Words: ...

    class AddressEncoder(Protocol):
        @overload
        def __call__(self, frames: str, address: Values, **options: Unpack[_Options]) -> str: ...
        @overload
        def __call__(self, frames: Raw, address: Values, **options: Unpack[_Options]) -> bytes: ...
        @overload
        def __call__(
            self, frames: Frames, address: Values, **options: Unpack[_Options]
        ) -> Bytes: ...

    class DpEncoder(Protocol):
        @overload
        def __call__(
            self, frames: str, address: Values, bds: Values, **options: Unpack[_Options]
        ) -> str: ...
        @overload
        def __call__(
            self, frames: Raw, address: Values, bds: Values, **options: Unpack[_Options]
        ) -> bytes: ...
        @overload
        def __call__(
            self, frames: Frames, address: Values, bds: Values, **options: Unpack[_Options]
        ) -> Bytes: ...

    class PiEncoder(Protocol):
        @overload
        def __call__(self, frames: str, code: Values = 0, **options: Unpack[_Options]) -> str: ...
        @overload
        def __call__(self, frames: Raw, code: Values = 0, **options: Unpack[_Options]) -> bytes: ...
        @overload
        def __call__(
            self, frames: Frames, code: Values = 0, **options: Unpack[_Options]
        ) -> Bytes: ...

    class Speller(Protocol):
        @overload
        def __call__(self, frames: Frame, **options: Unpack[_Options]) -> str: ...
        @overload
        def __call__(self, frames: Frames, **options: Unpack[_Options]) -> NDArray[np.str_]: ...

    def decoder(function: object) -> Decoder: ...
    def dp_decoder(function: object) -> DpDecoder: ...
    def address_encoder(function: object) -> AddressEncoder: ...
    def dp_encoder(function: object) -> DpEncoder: ...
    def pi_encoder(function: object) -> PiEncoder: ...
    def speller(function: object) -> Speller: ...

else:

    def decoder(function):
        return function

    dp_decoder = address_encoder = dp_encoder = pi_encoder = speller = decoder
