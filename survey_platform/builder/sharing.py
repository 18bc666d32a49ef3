from dataclasses import dataclass
from functools import cached_property

import segno


@dataclass(frozen=True)
class ShareLink:
    """A public link and its QR code, which is black on white in any theme, as scanners expect."""

    url: str

    @cached_property
    def _code(self) -> segno.QRCode:
        return segno.make_qr(self.url, error="m")

    @cached_property
    def svg(self) -> str:
        return self._code.svg_data_uri(scale=8, light="#fff")

    @property
    def png(self) -> str:
        return self._code.png_data_uri(scale=20)
