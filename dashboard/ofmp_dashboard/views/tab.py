"""What only the browser's tab can do."""

import base64

import param
from panel.custom import JSComponent

from ofmp_dashboard.style import STATIC


class BrowserTab(JSComponent):
    """Saves files, and sends the token of its visit as soon as it is on screen."""

    whole_page = param.Boolean(False)

    _esm = STATIC / "tab.js"

    @property
    def displayed(self) -> bool:
        """False once a notebook has cleared its output."""
        return bool(self._models)

    def save_file(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})
