"""`--markup` with `--values`: a value stays text, is named where it is printed, and no template runs away."""

import json

import pytest

from datagen import InputError, Recipe, Samples, rebuild, render
from tests.rendering.page.conftest import SMALL
from tools.page_sweep.markdown import check_markdown

TABLE = """| الصنف | السعر |
|---|---|
{% for item in items %}
| {{ item.name }} | {{ item.price }} |
{% endfor %}
"""
LIKE_MARKUP = [
    *("**عريض** _مائل_ `x`", "a | b", "<b>x</b> <img src=a.png> <!-- &amp;", "# عنوان", "- بند", "1- بند", "---"),
    *("{{ 7 * 7 }} {% raw %}", "[نص](a.png) \\", "</td></table>", '"><hr>', "[x] نعم"),
]


@pytest.fixture
def recipe(tmp_path):
    def write(template, rows, **options):
        (tmp_path / "a.md").write_text(template, "utf-8")
        text = rows if isinstance(rows, str) else "".join(json.dumps(row) + "\n" for row in rows)
        (table := tmp_path / ("rows.csv" if isinstance(rows, str) else "rows.jsonl")).write_text(text, "utf-8")
        return Recipe(kind="pages", markup=tmp_path / "a.md", values=table, **SMALL | {"page_numbers": 0} | options)

    return write


@pytest.fixture
def fill(recipe):
    return lambda *given, **options: [sample.truth for sample in Samples(recipe(*given, **options))]


def test_values_are_the_fields_of_their_regions_and_cells(fill):
    items = [{"name": "قلم", "price": "2.50"}, {"name": "دفتر كبير"}]
    template = "# فاتورة {{ number }}\n\n**العميل:** {{ buyer.name }}\n\nسلمت ل{{ to }}، أمس\n\n" + TABLE
    (truth,) = fill(
        template, [{"number": "007", "buyer": {"name": "هدى سالم"}, "to": "أحمد", "items": items}], paper="90x120"
    )
    assert truth["fields"] == {"number": "007", "buyer.name": "هدى سالم", "to": "أحمد", "items": items}
    assert truth["source"] == {"file": "a.md", "page": 1, "row": 1}
    heading, field, paragraph, table = truth["regions"]
    assert heading["values"] == [{"name": "number", "value": "007"}] and field["name"] == "buyer.name"
    assert paragraph["values"] == [{"name": "to", "value": "أحمد"}]
    assert [(cell["item"], cell["name"]) for cell in table["cells"] if "name" in cell] == [
        (0, "name"),
        (0, "price"),
        (1, "name"),
    ]


def test_values_have_the_marks_that_were_added_to_them(fill):
    (truth,) = fill(
        '{{ a }}\n\n<span class="stamp">{{ b }}<br>مدفوع</span>',
        [{"a": "كتب", "b": "شركة الأفق"}],
        marks="add",
        mark_rate=1,
    )
    assert truth["fields"] == {"a": truth["text"], "b": truth["regions"][1]["text"].partition("\n")[0]}
    assert truth["fields"]["b"] != "شركة الأفق"


def test_a_value_stays_text(fill):
    template = '{{ a }}\n\n- {{ b }}\n\n| x | y |\n|---|---|\n| {{ c }} | z |\n\n<p><input value="{{ d }}"></p>\n'
    pages = fill(template, [dict.fromkeys("abcd", value) for value in LIKE_MARKUP], paper="150x120")
    for truth, value in zip(pages, LIKE_MARKUP, strict=True):
        assert truth["fields"] == dict.fromkeys("abcd", value)
        assert [region["type"] for region in truth["regions"]] == ["paragraph", "list", "table", "paragraph"]
        assert [cell["text"] for cell in truth["regions"][2]["cells"]] == ["x", "y", value, "z"]
        assert not any("style" in word for line in truth["lines"][:2] for word in line["words"])
        check_markdown(truth)


def test_each_page_has_only_what_is_printed_on_it(fill):
    items = [{"name": f"صنف {number}", "price": str(number)} for number in range(12)]
    note, code = " ".join(f"كلمة{number}" for number in range(70)), "X1" * 40
    template = "{{ code }}\n\n<p hidden>{{ secret }}</p>\n\n" + TABLE + "\nقال {{ note }}"
    pages = fill(template, [{"items": items, "note": note, "secret": "سر", "code": code}])
    assert [item for truth in pages for item in truth["fields"].get("items", ())] == items
    notes = [truth["fields"]["note"] for truth in pages if "note" in truth["fields"]]
    assert len(notes) > 1 and " ".join(notes) == note
    assert pages[0]["fields"]["code"] == code and not any("secret" in truth["fields"] for truth in pages)


@pytest.mark.parametrize(
    ("expression", "printed", "fields"),
    [
        ('"%.2f" | format(n)', "1250.50", {"n": "1250.50"}),
        ('"{:,.1f}".format(n)', "1,250.5", {"n": "1,250.5"}),
        ("n | round", "1251", {"n": "1251"}),
        ("code.upper() ~ '/' ~ zeros", "AB/007", {"code": "AB", "zeros": "007"}),
        ("n * 0.1 + zeros", "132.05", {}),
        ("code | length", "2", {}),
        ("'big' if n > 999 and zeros == 7 and not off else 'small'", "big", {}),
        ("blank | default('-') ~ column('Full Name')", "-Sam", {"Full Name": "Sam"}),
        ("items | sum('price')", "0.3", {}),
        ("items | map(attribute='price') | join('+')", "0.1+0.2", {"items": [{"price": "0.1"}, {"price": "0.2"}]}),
    ],
)
def test_expressions_on_a_csv(fill, expression, printed, fields):
    table = "n,code,zeros,off,blank,Full name,items.1.price,items.2.price\n1250.5,ab,007,FALSE,,Sam,0.1,0.2\n"
    (truth,) = fill(f"{{{{ {expression} }}}}", table)
    assert (truth["text"], truth["fields"]) == (printed, fields)


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("{{ nme }}", "no column 'nme'. Did you mean 'name'"),
        ("نص\n{% for i in items %}\n{{ i.prise }}\n{% endfor %}", "row 1 of .*line 3: there is no 'prise'.*'price'"),
        ("نص\n{% if name %}", "line 2: Unexpected end"),
        ("نص", "has no placeholder"),
        ("{{ items }}", "can't be printed whole"),
        ("{{ name * 2.5 / name }}", "is not a number"),
        ("{{ name | safe }}", "always printed as text"),
        ("{{ name | center(9) }}", "no filter 'center'"),
        ("{{ file_name }}", "rename it"),
        ("{{ name }}{% include 'rows.jsonl' %}", "the tags that can be used"),
        ("{{ name }}{% macro m() %}{{ m() }}{% endmacro %}", "the tags that can be used"),
        ("{{ name.__class__ }}", "no '__class__'"),
        ("{{ '{0.__class__}'.format(name) }}", "no '__class__'"),
        ("{{ name }}{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", "past the limit"),
        ("{{ name * 10 ** 12 }}", "past the limit"),
        ("{{ name }}{{ 9 ** 999999999 }}", "too large a number"),
        ("{{ '%999999999s' % name }}", "under 100"),
        ("{{ '{:{}}'.format(name, 999999999) }}", "under 100"),
        ("{{ (name * 9999).replace('', name * 9999) }}", "past the limit"),
        ("{% set a = name %}" + "{% set a = a ~ a %}" * 40, "past the limit"),
        ("{% set a = name %}" + "{% set a = [a, a] %}" * 40, "past the limit"),
    ],
    ids=lambda each: each[:24],
)
def test_mistakes_and_runaway_templates_are_refused(fill, template, cause):
    with pytest.raises(InputError, match=cause):
        fill(template, [{"name": "هدى", "file_name": "a", "items": [{"price": "1"}]}])


def test_it_rebuilds_and_tells_another_table(recipe, tmp_path):
    dataset = render(recipe("الاسم {{ name }}", "name\nهدى\nسالم\nليلى\n", count=2), tmp_path / "out", jobs=1)
    assert [(each["source"]["row"], each["fields"]["name"]) for each in dataset.records()] == [(1, "هدى"), (2, "سالم")]
    files = {"markup": str(tmp_path / "a.md"), "values": str(tmp_path / "rows.csv"), "jobs": 1}
    assert rebuild(dataset.path, tmp_path / "again", **files).matches
    (tmp_path / "rows.csv").write_text("name\nهدى\nعمر\n", "utf-8")
    assert "the values differ" in " ".join(rebuild(dataset.path, tmp_path / "other", **files).differences)
