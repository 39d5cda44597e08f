"""Shows packed members in gdb. The pass puts this file into programs that have debug information.

All such scripts share one namespace, so this one keeps its names inside a function.
"""


def tightpack_register() -> None:
    import re
    from typing import NamedTuple, Optional

    import gdb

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

        def native(self, code: int) -> int:
            if self.coding == "window":
                return self.arguments[0] + (code - self.arguments[0]) % (1 << self.width)
            if self.coding == "table":
                return self.arguments[code]
            kept, mantissa, has_integer_bit = self.arguments
            head = code >> kept
            if has_integer_bit:
                head = head << 1 | (head & 0x7FFF != 0)
            return head << mantissa | code % (1 << kept) << (mantissa - kept)

        def read(self, storage: bytes) -> bytes:
            bits = (int.from_bytes(storage, "little") >> self.offset) % (1 << self.total_width)
            codes = ((bits >> index * self.width) % (1 << self.width) for index in range(self.length))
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

    def unpack(value: gdb.Value) -> gdb.Value:
        field = value.type.fields()[0]
        record, member = field.name.rsplit("::", 1)
        layout = find(record, re.sub(r"^__(?=\d+$)", "", member), value.type.sizeof)
        stored = value[field]
        native = layout.read(bytes(int(stored[index]) for index in range(layout.storage_size)))
        declared = value.type.template_argument(0)
        # The Clang front end declares `struct { DECLARED member; } member[0]`.
        if declared.code == gdb.TYPE_CODE_ARRAY and declared.range()[1] < 0:
            declared = declared.target().strip_typedefs().fields()[0].type
        return gdb.Value(native, declared)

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

        def invoke(self, value: gdb.Value) -> gdb.Value:
            return unpack(value) if is_packed(value) else value

    def look_up(value: gdb.Value) -> Optional[Printer]:
        return Printer(value) if is_packed(value) else None

    gdb.current_objfile().pretty_printers.append(look_up)
    Unpack("unpack")


tightpack_register()
