"""Defines the details that business documents give, each under a name that says what it means."""

from typing import NamedTuple

from datagen.core.fields import FieldName
from datagen.rendering.page.content.facts import Facts

_LABELS = {
    "account": "رقم الحساب",
    "account_holder": "اسم العميل/الاسم",
    "account_type": "نوع الحساب",
    "address": "العنوان",
    "amount": "المبلغ/القيمة",
    "amount_due": "المبلغ المستحق/المطلوب سداده",
    "attachments": "المرفقات",
    "balance": "الرصيد",
    "bank": "البنك/اسم المصرف",
    "branch": "الفرع",
    "card": "رقم البطاقة/البطاقة",
    "carrier": "الناقل",
    "cashier": "البائع/الكاشير/أمين الصندوق",
    "change": "الباقي",
    "closing_balance": "الرصيد الختامي/الرصيد الحالي",
    "code": "الرمز/رقم الصنف",
    "consumption": "الاستهلاك",
    "credit": "دائن/إيداع",
    "currency": "العملة",
    "current_reading": "القراءة الحالية",
    "customer": "العميل/اسم العميل/المطلوب من",
    "customer_account": "رقم الحساب",
    "date": "التاريخ/التاريخ/تاريخ الإصدار",
    "days": "أيام العمل",
    "debit": "مدين/سحب",
    "department": "القسم/الإدارة",
    "description": "البيان/الوصف/التفاصيل",
    "due_date": "الاستحقاق/تاريخ الاستحقاق",
    "email": "البريد الإلكتروني",
    "employee": "اسم الموظف/الاسم",
    "employee_number": "الرقم الوظيفي",
    "hire_date": "تاريخ التعيين",
    "iban": "الآيبان/رقم الآيبان",
    "item": "البيان/الصنف/الوصف",
    "job": "الوظيفة/المسمى الوظيفي",
    "line": "م",
    "meter": "رقم العداد",
    "net_pay": "صافي الراتب/الصافي المستحق",
    "number": "الرقم/المرجع/رقم المستند",
    "opening_balance": "الرصيد الافتتاحي/الرصيد السابق",
    "order": "رقم الطلب/أمر الشراء",
    "paid": "المدفوع/المدفوع نقدا",
    "period": "الفترة",
    "phone": "الهاتف/الجوال",
    "previous_reading": "القراءة السابقة",
    "price": "السعر/سعر الوحدة",
    "quantity": "الكمية/العدد",
    "receiver": "المستلم",
    "receiver_job": "الوظيفة/المسمى الوظيفي",
    "receiver_phone": "الهاتف/الجوال",
    "reference": "المرجع/رقم العملية",
    "ship_to": "عنوان التسليم",
    "tax_number": "الرقم الضريبي",
    "till": "الصندوق/نقطة البيع",
    "time": "الوقت",
    "total_credits": "إجمالي الإيداعات",
    "total_debits": "إجمالي السحوبات",
    "total_in_words": "المبلغ كتابة",
    "transaction_date": "التاريخ/تاريخ العملية",
    "unit": "الوحدة",
    "value_date": "تاريخ القيد",
}
# A value's name in `fields`, where it is not that of its labels. docs/fields.md lists them all.
_FIELD_NAMES = {
    "account_holder": "customer",
    "address": "customer_address",
    "email": "customer_email",
    "item": "description",
    "phone": "customer_phone",
    "tax_number": "customer_tax_number",
    "transaction_date": "date",
}


class LabelledValue(NamedTuple):
    """A value as it is printed, with its name and its label."""

    name: FieldName
    label: str
    value: str


def label_for(facts: Facts, name: str) -> str:
    """Return one of the Arabic labels that documents give to a value of this name."""
    return facts.rng.choice(_LABELS[name].split("/"))


def field_name(name: str, parent: str = "", item: int = 0) -> FieldName:
    """Return the name in `fields` of a value that has the labels of this name."""
    return FieldName(_FIELD_NAMES.get(name, name), parent, item)


def details(facts: Facts, **values: str) -> list[LabelledValue]:
    """Return the values in their order, each with a label in Arabic."""
    return [LabelledValue(field_name(name), label_for(facts, name), value) for name, value in values.items()]


def some_details(facts: Facts, kept: int, most: int, **values: str) -> list[LabelledValue]:
    """Return the first `kept` values and a random choice of the others, in their order: `most` at most."""
    others = facts.rng.sample(list(values)[kept:], facts.rng.randint(0, min(max(most, kept), len(values)) - kept))
    return details(
        facts, **{name: each for at, (name, each) in enumerate(values.items()) if at < kept or name in others}
    )
