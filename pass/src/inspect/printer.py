"""Shows packed members in gdb. The pass puts this file into programs that have debug information.

All such scripts share one namespace, so this one keeps its names inside a function.
"""


def tightpack_register() -> None:
    import re
    import struct
    from typing import Callable, NamedTuple, Optional

    import gdb

    def window(code: int, width: int, least: int) -> int:
        return least + (code - least) % (1 << width)

    def sentinel(code: int, width: int, least: int, greatest: int, also: int, origin: int) -> int:
        value = window(code + origin, width, least)
        return also if value == greatest + 1 else value

    def optional(code: int, width: int, least: int, none: int, half: int) -> int:
        value = window(code, width, least)
        return 0 if value == none else value << half | 1

    def narrow(code: int, _: int, kept: int, bits: int, least: int, native_bits: int, places: int, has_integer_bit: int) -> int:
        """Widens a float with `kept` mantissa bits, `bits` of exponent, and `least` as its least normal one."""
        sign, exponent = divmod(code >> kept, 1 << bits)
        mantissa = code % (1 << kept) << places - kept
        rebias = least + (1 << native_bits - 1) - 2
        if exponent == (1 << bits) - 1:
            exponent = (1 << native_bits) - 1
        elif exponent:
            exponent += rebias
        elif mantissa:
            shift = min(places + 1 - mantissa.bit_length(), rebias)
            exponent, mantissa = divmod((mantissa << shift) + (rebias - shift << places), 1 << places)
        head = sign << native_bits | exponent
        if has_integer_bit:
            head = head << 1 | (exponent != 0)
        return head << places | mantissa

    def grid(code: int, width: int, first: int, *rest: int) -> int:
        step, origin, least = struct.unpack("<3d", struct.pack("<3Q", *rest[:3]))
        value = max(window(code, width, first) * step + origin, least)
        if rest[4] == 23:
            return int.from_bytes(struct.pack("<f", value), "little")
        return narrow(int.from_bytes(struct.pack("<d", value), "little"), 64, 52, 11, -1022, *rest[3:])

    class Layout(NamedTuple):
        record: str
        member: str
        storage_size: int
        offset: int
        total_width: int
        width: int
        length: int
        size: int
        coding: str
        arguments: "tuple[int, ...]"
        # Only an atomic array with gaps has these.
        per_word: int = 0
        word: int = 0

        def start(self, index: int) -> int:
            words, rest = divmod(index, self.per_word or self.length)
            return words * self.word + rest * self.width

        def native(self, code: int) -> int:
            readers: dict[str, Callable[..., int]] = {
                "window": window,
                "sentinel": sentinel,
                "optional": optional,
                "table": lambda code, _, *natives: natives[code],
                "narrow": narrow,
                # A file that an earlier release has compiled gives this.
                "float": lambda code, width, kept, places, has_integer_bit: (
                    narrow(code, width, kept, bits := width - kept - 1, 2 - (1 << bits - 1), bits, places, has_integer_bit)
                ),
                "grid": grid,
            }
            return readers[self.coding](code, self.width, *self.arguments)

        def read(self, storage: bytes) -> bytes:
            bits = (int.from_bytes(storage, "little") >> self.offset) % (1 << self.total_width)
            codes = ((bits >> self.start(index)) % (1 << self.width) for index in range(self.length))
            natives = (self.native(code) % (1 << 8 * self.size) for code in codes)
            return b"".join(native.to_bytes(self.size, "little") for native in natives)

    def bare(name: str) -> str:
        """A record's name without scopes and template arguments."""
        count = 1
        while count:
            name, count = re.subn(r"<[^<>]*>", "", name)
        return name.rsplit("::", 1)[-1]

    def find(record: str, member: str, storage_size: int) -> Layout:
        rows = (row for objfile in gdb.objfiles() for row in vars(objfile).get("tightpack", []))
        fitting = [Layout(*row) for row in rows if row[1:3] == (member, storage_size)]
        # A C struct that only a typedef names has no name here.
        fitting = [layout for layout in fitting if not record or bare(layout.record) == bare(record)]
        exact = [layout for layout in fitting if ("::" + layout.record).endswith("::" + record)]
        layouts = {layout._replace(record="") for layout in exact or fitting}
        if not layouts:
            raise gdb.GdbError("packed, and no code with debug information uses this record")
        if len(layouts) > 1:
            raise gdb.GdbError("packed, and several records of this name differ in layout")
        return layouts.pop()

    def is_packed(value: gdb.Value) -> bool:
        # In C++, gdb adds the type argument to the name.
        return (value.type.name or "").partition("<")[0] == "tightpack_packed"

    def show_options(native: bytes, declared: gdb.Type) -> Optional[str]:
        """Rust's `Option`s as text. gdb crashes on one that is made from bytes."""
        if declared.code == gdb.TYPE_CODE_ARRAY and (size := declared.target().sizeof):
            if show_options(native[:size], declared.target()) is None:
                return None
            shown = (show_options(native[at : at + size], declared.target()) for at in range(0, len(native), size))
            return f"[{', '.join(map(str, shown))}]"
        if not (name := re.fullmatch(r"core::option::Option<(.*)>", declared.name or "")):
            return None
        inside, number = gdb.lookup_type(name[1]), int.from_bytes(native, "little")
        if inside.sizeof < len(native):
            is_some = native[0] == 1
        elif inside.code == gdb.TYPE_CODE_ENUM:
            is_some = any((field.enumval - number) % (1 << 8 * len(native)) == 0 for field in inside.fields())
        else:
            is_some = number <= (1 if name[1] == "bool" else 0x10FFFF)
        return f"Some({gdb.Value(native[len(native) - inside.sizeof :], inside)})" if is_some else "None"

    def unpack(value: gdb.Value) -> "gdb.Value | str":
        field = value.type.fields()[0]
        record, member = field.name.rsplit("::", 1)
        layout = find(record, re.sub(r"^__(?=\d+$)", "", member), value.type.sizeof)
        stored = value[field]
        native = layout.read(bytes(int(stored[index]) for index in range(layout.storage_size)))
        declared = value.type.template_argument(0)
        # The Clang front end declares `struct { DECLARED member; } member[0]`.
        if declared.code == gdb.TYPE_CODE_ARRAY and declared.range()[1] < 0:
            declared = declared.target().strip_typedefs().fields()[0].type
        return show_options(native, declared) or gdb.Value(native, declared)

    class Printer:
        def __init__(self, value: gdb.Value) -> None:
            self.value = value

        def to_string(self) -> "gdb.Value | str":
            try:
                return unpack(self.value)
            except (gdb.GdbError, gdb.error) as error:
                return f"<{error}>"

    class Unpack(gdb.Function):  # type: ignore[misc]
        """$unpack(p.member) is the value of a packed member, for use in expressions."""

        def invoke(self, value: gdb.Value) -> "gdb.Value | str":
            return unpack(value) if is_packed(value) else value

    def look_up(value: gdb.Value) -> Optional[Printer]:
        return Printer(value) if is_packed(value) else None

    gdb.current_objfile().pretty_printers.append(look_up)
    Unpack("unpack")


tightpack_register()
