"""Device arrays that live on the host, and are at least as strict as CuPy's."""

import inspect
import operator
import re
import weakref
from dataclasses import dataclass, field

import cupy as real
import numpy as np


@dataclass
class Ledger:
    """What the pretended device has held and copied."""

    capacity: int = 16 * 10**9
    used: int = 0
    peak: int = 0
    uploads: list = field(default_factory=list)
    downloads: list = field(default_factory=list)

    def take(self, owner):
        if self.used + owner.nbytes > self.capacity:
            raise real.cuda.memory.OutOfMemoryError(owner.nbytes, self.used, self.capacity)
        self.used += owner.nbytes
        self.peak = max(self.peak, self.used)
        weakref.finalize(owner, self._release, id(owner), owner.nbytes)
        _counted.add(id(owner))

    def _release(self, key, size):
        self.used -= size
        _counted.discard(key)


_counted = set()
ledgers = [Ledger()]


def check_call(original, args, keywords):
    """Refuse a call that the installed CuPy would. Its compiled functions give their signature in the docstring."""
    try:
        signature = inspect.signature(original)
    except ValueError:
        signature = None
    if signature and not any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values()):
        signature.bind(*args, **keywords)
    elif unknown := [key for key in keywords if not re.search(rf"\b{key}\s*=", original.__doc__.partition("\n")[0])]:
        raise TypeError(f"CuPy takes no keyword {unknown} here")


def unwrap(value):
    if isinstance(value, DeviceArray):
        return value.hidden
    if isinstance(value, np.ndarray):
        raise TypeError("a host array was mixed with device arrays")
    return type(value)(map(unwrap, value)) if isinstance(value, list | tuple) else value


def wrap(value):
    """Like CuPy, a reduction gives an array of no dimensions, and not a number on the host."""
    if isinstance(value, np.ndarray | np.generic):
        return DeviceArray(np.asarray(value))
    return tuple(map(wrap, value)) if isinstance(value, tuple) else value


def on_device(original, stand_in):
    def call(*args, **keywords):
        check_call(original, args, keywords)
        return wrap(stand_in(*unwrap(args), **{key: unwrap(value) for key, value in keywords.items()}))

    return call


class DeviceArray:
    __array_ufunc__ = None

    def __init__(self, hidden):
        if hidden.dtype.kind not in "biufc":
            raise TypeError(f"CuPy has no arrays of {hidden.dtype}")
        self.hidden = owner = hidden
        while isinstance(owner.base, np.ndarray):
            owner = owner.base
        if id(owner) not in _counted:
            ledgers[-1].take(owner)

    def __array__(self, *args, **keywords):
        raise TypeError("a device array was used on the host without asnumpy")

    def __array_function__(self, *args):
        raise TypeError("a NumPy function was called on a device array")

    def __bool__(self):
        raise TypeError("a device array was used as a condition, which waits for the device")

    def __getattr__(self, name):
        if name.startswith("_") or name in ("data", "flat"):
            raise AttributeError(name)
        original, value = getattr(real.ndarray, name), getattr(self.hidden, name)
        if callable(value):
            return lambda *args, **keywords: on_device(original, lambda _, *a, **k: value(*a, **k))(
                self, *args, **keywords
            )
        return wrap(value) if isinstance(value, np.ndarray) else value

    def __len__(self):
        return len(self.hidden)

    def __iter__(self):
        return map(wrap, self.hidden)

    def __getitem__(self, index):
        return wrap(self.hidden[unwrap(index)])

    def __setitem__(self, index, value):
        self.hidden[unwrap(index)] = unwrap(value)

    def __neg__(self):
        return wrap(-self.hidden)

    def __matmul__(self, other):
        if self.dtype == np.complex64 and other.dtype != np.complex64:
            raise TypeError("this product would copy a complex64 matrix into double precision")
        return wrap(self.hidden @ unwrap(other))


def _binary(function, swapped=False):
    def method(self, other):
        if isinstance(other, list | tuple):
            raise TypeError("CuPy does not take lists as operands")
        return wrap(function(unwrap(other), self.hidden) if swapped else function(self.hidden, unwrap(other)))

    return method


for _name in ("add", "sub", "mul", "truediv", "mod", "pow"):
    setattr(DeviceArray, f"__{_name}__", _binary(getattr(operator, _name)))
    setattr(DeviceArray, f"__r{_name}__", _binary(getattr(operator, _name), swapped=True))
    setattr(DeviceArray, f"__i{_name}__", _binary(getattr(operator, f"i{_name}")))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(DeviceArray, f"__{_name}__", _binary(getattr(operator, _name)))
