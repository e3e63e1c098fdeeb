"""Small PAGE and ALTO files, for a 600 × 300 image."""

FIRST, SECOND, THIRD = "ذهب الولد إلى السوق", "ثم عاد قبل المساء", "وقرأ كتابا جديدا"


def coords(x0, y0, x1, y1):
    return f'<Coords points="{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}"/>'


def equiv(text):
    return "" if text is None else f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"


def words(stored, from_left, row=0):
    """Write the words in the order `stored`, each at its place in `from_left`."""
    free = list(enumerate(from_left.split()))
    found = ""
    for word in stored.split():
        place, _ = free.pop([text for _, text in free].index(word))
        found += f"<Word>{coords(10 + 70 * place, 20 + 90 * row, 70 + 70 * place, 90 + 90 * row)}{equiv(word)}</Word>"
    return found


def line(text, row=0, inner="", shape=None):
    shape = coords(10, 20 + 90 * row, 580, 100 + 90 * row) if shape is None else shape
    return f'<TextLine id="l{row}">{shape}{inner}{equiv(text)}</TextLine>'


def region(body, text=None, name="r"):
    return f'<TextRegion id="{name}">{coords(5, 5, 590, 290)}{body}{equiv(text)}</TextRegion>'


def page(body, image="p.png"):
    return (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f'<Page imageFilename="{image}" imageWidth="600" imageHeight="300">{body}</Page></PcGts>'
    )


def one_line(text, image="p.png"):
    return page(region(line(text)), image)


def alto_line(content, row=0):
    strings = content if content.startswith("<") else f'<String ID="s{row}" CONTENT="{content}"/>'
    return f'<TextLine ID="l{row}" HPOS="10" VPOS="{20 + 90 * row}" WIDTH="570" HEIGHT="80">{strings}</TextLine>'


def alto(body, order=""):
    references = "".join(f'<ElementRef REF="{name}"/>' for name in order.split())
    return (
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description><sourceImageInformation>'
        "<fileName>p.png</fileName></sourceImageInformation></Description>"
        + (f"<ReadingOrder><OrderedGroup>{references}</OrderedGroup></ReadingOrder>" if order else "")
        + f'<Layout><Page WIDTH="600" HEIGHT="300"><PrintSpace>{body}</PrintSpace></Page></Layout></alto>'
    )


def backwards(text):
    return " ".join(reversed(text.split()))


def texts(dataset):
    return [record["text"] for record in dataset.records()]


def noted(dataset, phrase):
    return sum(count for what, count in dataset.manifest.get("notes", {}).items() if phrase in what)
