"""A company in Tryton, and what its staff do there."""

import secrets
from datetime import UTC, date, datetime
from decimal import Decimal

from attribid_schemas.money import line_total
from attribid_schemas.orders import Order, OrderLine
from attribid_worker.erp.tryton.address import Address
from attribid_worker.erp.tryton.rpc import Rpc
from tests.erp.server import PASSWORD

SUPPLY_DATE = date(2099, 3, 1)
QUOTATION = "purchase.request.quotation"


class Company:
    """It keeps its books in euros. The user ``attribid`` has only the rights in the manual."""

    def __init__(self, server):
        self.rpc, self.context = Rpc(Address.parse(server.url("admin"))), {}
        self.currencies = {
            "EUR": self._currency("EUR", "1"),
            "USD": self._currency("USD", "1.25"),
            "CHF": self._currency("CHF", None),
        }
        party = self.create("party.party", name="Buyer AG")
        self.id = self.create("company.company", party=party, currency=self.currencies["EUR"])
        self.context = {"company": self.id}
        works_here = {"companies": [("add", [self.id])], "company": self.id}
        self.do("res.user", "write", [self.find("res.user", login="admin")], works_here)
        groups = [self.find("res.group", name=name) for name in ("Purchase", "Purchase Request")]
        login = {"name": "Attribid", "login": "attribid", "password": PASSWORD}
        self.create("res.user", **login, **works_here, groups=[("add", groups)])
        clerk = self.create("party.party", name="Clerk")
        self.employee = self.create("company.employee", party=clerk, company=self.id)
        self.warehouse = self.find("stock.location", type="warehouse")
        self.accounting = self._open_books()

    def _currency(self, code, rate):
        rates = [{"date": date(2000, 1, 1), "rate": Decimal(rate)}] if rate else []
        names = {"name": code, "code": code, "symbol": code}
        return self.create("currency.currency", **names, rates=[("create", rates)])

    def _open_books(self):
        def account(name, statement, **values):
            kind = self.create(
                "account.account.type", name=name, statement=statement, **{name: True}
            )
            return self.create("account.account", name=name, type=kind, **values)

        payable = account("payable", "balance", party_required=True)
        self.do("account.configuration", "write", [1], {"default_account_payable": payable})
        expense = account("expense", "income")
        return self.create(
            "product.category", name="Expenses", accounting=True, account_expense=expense
        )

    def do(self, model, method, *arguments):
        return self.rpc.call(f"model.{model}.{method}", *arguments, self.context)

    def create(self, model, **values):
        return self.do(model, "create", [values])[0]

    def search(self, model, domain, *fields):
        return self.do(model, "search_read", domain, 0, None, [("id", "ASC")], fields)

    def find(self, model, **values):
        return self.search(model, [(k, "=", v) for k, v in values.items()], "id")[0]["id"]

    def unit(self, symbol):
        return self.find("product.uom", symbol=symbol)

    def supplier(self, name="Supplier", email=None, **values):
        contacts = [("create", [{"type": "email", "value": email}] if email else [])]
        addresses = [("create", [{"city": "Basel"}])]
        return self.create(
            "party.party", name=name, contact_mechanisms=contacts, addresses=addresses, **values
        )

    def product(
        self,
        name="Car",
        *,
        code=None,
        unit="u",
        bought_in=None,
        cost="0",
        categories=(),
        accounting=None,
    ):
        template = self.create(
            "product.template",
            name=name,
            code=code,
            type="goods",
            purchasable=True,
            default_uom=self.unit(unit),
            purchase_uom=self.unit(bought_in or unit),
            account_category=accounting or self.accounting,
            categories=[("add", categories)],
            products=[("create", [{"cost_price": Decimal(cost)}])],
        )
        return self.find("product.product", template=template)

    def taxed_product(self):
        """Its purchases have a tax of 10%."""
        expense = self.find("account.account", name="expense")
        kind = self.create("account.account.type", name="tax", statement="balance")
        owed = self.create("account.account", name="tax", type=kind)
        accounts = {"invoice_account": owed, "credit_note_account": owed}
        rate = {"type": "percentage", "rate": Decimal("0.1")}
        tax = self.create("account.tax", name="VAT", description="VAT", **rate, **accounts)
        category = self.create(
            "product.category",
            name=f"Taxed {tax}",
            accounting=True,
            account_expense=expense,
            supplier_taxes=[("add", [tax])],
        )
        return self.product(accounting=category)

    def line(self, product=None, quantity=3, unit="u", price=None, description=None):
        return {
            "product": product,
            "quantity": quantity,
            "unit": unit and self.unit(unit),
            "unit_price": price and Decimal(price),
            "description": description,
        }

    def requisition(self, *lines, currency="EUR"):
        """Write and approve a requisition, and give its purchase requests."""
        made = self.create(
            "purchase.requisition",
            employee=self.employee,
            supply_date=SUPPLY_DATE,
            warehouse=self.warehouse,
            currency=self.currencies[currency],
            lines=[("create", lines)],
        )
        for button in ("wait", "approve"):
            self.do("purchase.requisition", button, [made])
        domain = [("requisition", "=", made)]
        found = self.search("purchase.requisition.line", domain, "purchase_requests")
        return [request for line in found for request in line["purchase_requests"]]

    def wizard(self, name, requests, state, data=None):
        context = self.context | {"active_model": "purchase.request", "active_ids": requests}
        run, *_ = self.rpc.call(f"wizard.{name}.create", context)
        return self.rpc.call(f"wizard.{name}.execute", run, data or {}, state, context)

    def ask(self, requests, suppliers, *, send=True):
        """Create a quotation for each supplier."""
        data = {"ask_suppliers": {"suppliers": suppliers}}
        answer = self.wizard(f"{QUOTATION}.create", requests, "create_quotations", data)
        quotations = answer["actions"][0][1]["res_id"]
        if send:
            self.do(QUOTATION, "send", quotations)
        return quotations

    def buy_by_hand(self, requests):
        self.wizard("purchase.request.create_purchase", requests, "start")

    def purchases(self, supplier):
        lines = [f"lines.{name}" for name in ("requests", "quantity", "unit_price", "description")]
        fields = ("number", "state", "currency.code", "untaxed_amount", *lines)
        return self.search("purchase.purchase", [("party", "=", supplier)], *fields)


def offered(connector, request):
    """The requisition in which the connector offers a purchase request, if it does."""
    wanted = f"request-{request}"
    found = [r for r in connector.open_requisitions() if wanted in [line.id for line in r.lines]]
    assert len(found) <= 1
    return found[0] if found else None


def order_for(requisition, supplier, price="95.50", **changes):
    [asked] = requisition.lines
    line = vars(asked) | {"lot": asked.id, "category": None, "price": Decimal(price)}
    line |= {"levels": {"color": "red", "speed": "fast"}} | changes
    total = line_total(line["price"], line["quantity"], line["price_basis"], 2)
    return Order(
        id=secrets.token_hex(8),
        rfq=secrets.token_hex(8),
        external_reference=requisition.reference,
        title=requisition.title,
        issued_at=datetime.now(UTC),
        currency=requisition.currency,
        buyer=requisition.buyer,
        supplier=next(each for each in requisition.suppliers if each.id == f"tryton-{supplier}"),
        lines=[OrderLine(**line, total=total)],
        total=total,
    )
