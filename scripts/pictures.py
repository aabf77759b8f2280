"""Take the README's pictures from the running page: python -m scripts.pictures"""

import io
from pathlib import Path

from PIL import Image

from tests.browser import Server, Visitor, chromium

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "pictures"


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with Server() as server, chromium() as browser:
        visitor = Visitor(browser, server.url).open()
        page = visitor.page
        visitor.wait_for_chart("Dual region")
        page.wait_for_timeout(1000)
        page.screenshot(path=FOLDER / "geometry.png")

        visitor.open_tab("Live run")
        visitor.see("Batch 1 of 1")
        page.get_by_role("button", name="Finish").click()
        visitor.see("Z reached β")
        scrubber, frames = page.get_by_role("slider", name="Batch"), []
        last = int(scrubber.input_value())
        for batch in [*range(3, last, 5), last]:
            scrubber.fill(str(batch))
            page.wait_for_timeout(600)
            frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    palette = frames[-1].quantize(128)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [350] * len(rest) + [2500]
    first.save(FOLDER / "live.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


if __name__ == "__main__":
    main()
