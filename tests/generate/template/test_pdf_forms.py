"""A PDF's own form fields are filled without a [[field]], wherever its pages put them."""

import numpy as np
import pytest

from datagen import InputError

BOX = "0 0 0 RG 0.5 0.5 19 19 re S"
WIDGETS = (
    "/FT /Tx /T (name) /V (old) /Rect [100 150 280 180] /AP << /N 6 0 R >> /MK << /BC [0] >>",
    "/FT /Tx /T (zip) /Ff 16777216 /MaxLen 5 /Rect [100 100 250 130]",
    "/FT /Btn /T (paid) /V /Yes /AS /Yes /Rect [20 150 40 170] /AP << /N << /Yes 6 0 R /Off 7 0 R >> >>",
    "/Parent 5 0 R /AS /Off /Rect [20 100 40 120] /AP << /N << /m 6 0 R /Off 7 0 R >> >>",
    "/Parent 5 0 R /AS /Off /Rect [50 100 70 120] /AP << /N << /f 6 0 R /Off 7 0 R >> >>",
    "/FT /Tx /T (secret) /F 2 /Rect [100 20 280 50]",
)


def write_pdf(path, page="", trailer=""):
    """Write a page of 300 × 200 pt with the widgets. Those that hold a value show as black blocks."""

    def stream(content):
        return f"<< /Subtype /Form /BBox [0 0 20 20] /Length {len(content)} >>\nstream\n{content}\nendstream"

    widgets = " ".join(f"{number} 0 R" for number in range(8, 8 + len(WIDGETS)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R /AcroForm << /Fields [8 0 R 9 0 R 10 0 R 5 0 R 13 0 R] >> >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 300 200] {page} /Contents 4 0 R /Annots [{widgets}] >>",
        stream("20 30 10 10 re f"),
        "<< /FT /Btn /Ff 49152 /T (sex) /Kids [11 0 R 12 0 R] >>",
        stream("0 0 20 20 re f"),
        stream(BOX),
        *(f"<< /Type /Annot /Subtype /Widget {widget} >>" for widget in WIDGETS),
    ]
    data, offsets = "%PDF-1.7\n", []
    for number, content in enumerate(objects, 1):
        offsets.append(len(data))
        data += f"{number} 0 obj\n{content}\nendobj\n"
    table = f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n" + "".join(f"{at:010} 00000 n \n" for at in offsets)
    path.write_text(
        f"{data}{table}trailer\n<< /Size {len(objects) + 1} /Root 1 0 R {trailer} >>\nstartxref\n{len(data)}\n%%EOF"
    )
    return path


def boxes(sample):
    return {region["name"]: region["box"] for region in sample.truth["regions"]}


def test_columns_fill_the_fields_of_their_names_and_old_entries_are_gone(tmp_path, filled):
    full, empty = filled(write_pdf(tmp_path / "a.pdf"), "name,zip,paid,sex\nسلمى,00420,1,f\n,,0,\n", dpi=144)
    assert full.truth["fields"] == {"name": "سلمى", "zip": "00420", "paid": "☑", "sex": "f"}
    assert full.image.shape == (400, 600) and boxes(full)["name"] == [200, 40, 560, 100]
    assert [(letter["box"][0] - 200) // 60 for letter in full.truth["lines"][1]["letters"]] == [0, 1, 2, 3, 4]
    assert empty.truth["fields"] == {} and full.truth["partly_transcribed"]
    assert (empty.image[46:94, 222:538] == 255).all() and (empty.image[66:94, 46:74] == 255).all()
    assert empty.image[60:64, 46:74].min() < 128  # the checkbox keeps its frame
    assert (empty.image[[41, 98], 222:538] < 128).all()  # so does the field that held an entry


def test_boxes_follow_a_page_that_is_cropped_and_turned(tmp_path, filled):
    path = write_pdf(tmp_path / "a.pdf", "/CropBox [10 10 290 190] /Rotate 90")
    [sample] = filled(path, "paid\n0\n", dpi=144)
    assert sample.image.shape == (560, 360) and boxes(sample)["paid"] == [280, 20, 320, 60]
    rows, columns = np.nonzero(sample.image[:70, 260:340] < 128)
    assert [columns.min() + 260, rows.min(), columns.max() + 261, rows.max() + 1] == pytest.approx(
        [280, 20, 320, 60], abs=1
    )


def test_a_template_renames_and_adds_fields_at_any_resolution(tmp_path, template, filled):
    write_pdf(tmp_path / "a.pdf")
    path = template(
        {"name": "iban", "widget": "name", "fake": "iban"},
        {"name": "zip", "chance": 0},
        {"name": "note", "box": [200, 300, 600, 350], "value": "نص"},
        image="a.pdf",
        country="SA",
    )
    [sample] = filled(path, dpi=300, count=1)
    assert sample.truth["fields"]["iban"].startswith("SA") and boxes(sample)["note"] == [400, 600, 1200, 700]
    assert boxes(sample).keys() == {"iban", "note", "paid", "sex"}
    with pytest.raises(InputError, match=r"the PDF has no form field 'names'. Did you mean 'name'"):
        filled(template({"name": "names"}, image="a.pdf"))


def test_without_a_table_the_fields_get_made_up_values(tmp_path, filled):
    assert all({"name", "zip", "sex"} <= each.truth["fields"].keys() for each in filled(write_pdf(tmp_path / "a.pdf")))


def test_a_locked_pdf_is_refused(tmp_path, filled):
    lock = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >> /ID [<00> <00>]"
    with pytest.raises(InputError, match=r"a\.pdf: it is a locked PDF"):
        filled(write_pdf(tmp_path / "a.pdf", trailer=lock))
