"""Invented sheets in the shapes that ERPs and buyers give them."""

# ruff: noqa: E501

import io
import zipfile
from datetime import date
from pathlib import Path

from openpyxl import Workbook

LOTS = Path(__file__).parent / "lots"


def workbook(sheets, change=lambda book: None):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


SAP = """\
Purch.Req.\tItem\tMaterial\tShort Text\tQuantity\tOUn\tNet Price\tCrcy\tPer\tDeliv. Date\tPlnt\tMatl Group
10004711\t10\t300112\tHEX BOLT M8X40\t25.000\tST\t4,85\tEUR\t100\t15.03.2027\t1000\tFAST
10004711\t20\t300587\tWASHER 8.4\t250.000\tST\t13,50\tEUR\t1.000\t15.03.2027\t1000\tFAST
10004712\t10\t410020\tCUTTING OIL\t1.200,5\tL\t3,10\tEUR\t1\t01.04.2027\t2000\tCHEM
*\t\t\t\t276.200,5\t\t\t\t\t\t\t
""".encode("utf-16")

SAP_LIST = b"""\
21.12.2026                 Dynamic List Display                 1
-----------------------------------------------------------------
|Item |Material|Short Text   |Order Quantity|OUn|Net Price|OPUn|Crcy|
|---------------------------------------------------------------|
|00010|300112  |Hex bolt     |          500 |PC |    0.12 |PC  |EUR |
|00020|520031  |Steel sheet  |           40 |PC |    1.35 |KG  |EUR |
-----------------------------------------------------------------
"""

ORACLE = b"""\
Requisition,Line,Item,Item Description,Category Name,UOM,Quantity,Price,Amount,Currency,Need-By Date
R-881,1,AS54888,Desktop computer,IT.Hardware,Each,12,"1,107.50","13,290.00",USD,15-MAR-27
R-881,2,CM13139,Hard drive,IT.Hardware,Each,"1,500",64.00,"96,000.00",USD,02-APR-2027 00:00:00
"""

DYNAMICS = workbook(
    {
        "Purchase order lines": [
            ["Line number", "Item number", "Product name", "Quantity", "Unit", "Unit price",
             "Price unit", "Net amount", "Requested receipt date", "Site"],
            [1, "M0001", "Wiring harness", 400, "ea", 3.74, 1, 1496, date(2027, 3, 1), 1],
            [2, "M0007", "Screw", 250_000, "ea", 0.0135, 0, 3375, date(2027, 3, 1), 1],
        ]
    }
)  # fmt: skip

ODOO = b"""\
"Order Reference","Vendor/Name","Order Lines/Product","Order Lines/Quantity","Order Lines/Unit of Measure","Order Lines/Unit Price","Order Lines/Subtotal","Total"
"P00012","Wood Corner","[FURN_7777] Office Chair","20.0","Units","70.0","1400.0","2415.0"
"","","[E-COM11] Cabinet with Doors","5.0","Units","140.0","700.0",""
"""

LEISTUNGSVERZEICHNIS = """\
Leistungsverzeichnis Außenanlagen;;;;;
Projekt:;Halle 3;;;;
;;;;;
OZ;Kurztext;Menge;ME;EP in €;GP in €
01;Erdarbeiten;;;;
01.0010;Oberboden abtragen;1.250,000;m²;2,40;3.000,00
;seitlich lagern, Dicke bis 30 cm;;;;
01.0020;Zulage Fels;1,000;m³;85,00;nur EP
;Summe 01 Erdarbeiten;;;;3.000,00
02;Baustelle;;;;
02.0010;Baustelle einrichten;;psch;4.500,00;4.500,00
;Nettosumme;;;;7.500,00
;zzgl. 19 % MwSt.;;;;1.425,00
;Gesamtsumme brutto;;;;8.925,00
""".encode("cp1252")

BORDEREAU = """\
Détail quantitatif estimatif
N° de prix;Désignation des prestations;Unité;Qté;P.U. HT (€);Montant HT (€)
LOT 1 : PAPETERIE;;;;;
1;Ramette A4 80 g;carton;1\u202f200;18,90 €;22\u202f680,00 €
2;Enveloppe C5;boîte;75;12,5;937,50
LOT 2 : ENCRE;;;;;
3;Toner noir;U;40;n/a;
;Total H.T.;;;;23\u202f617,50
;T.V.A. 20 %;;;;4\u202f723,50
Fait à Lyon, le 4 janvier 2027.;;;;;
""".encode()

PRESUPUESTO = """\
Código;Concepto;Ud;Cantidad;Importe;Fecha de entrega
E01;Cemento gris 25 kg;saco;300;1.425,00;3 de marzo de 2027
E02;Arena lavada;t;7;100,00;15-abr-27
;Base imponible;;;1.525,00;
;IVA 21%;;;320,25;
""".encode()


def _two_row_header(book):
    for cells in ("A1:H1", "A3:A4", "B3:B4", "C3:C4", "D3:D4", "E3:F3", "G3:H3"):
        book["Bid tab"].merge_cells(cells)


BID_TAB = workbook(
    {
        "Instructions": [["Read the description of each item"], ["Quantity is approximate"]],
        "Bid tab": [
            ["Harbour Road drainage"],
            [],
            ["Item", "Description", "Qty", "Unit", "Acme Ltd", None, "Engineer's Estimate"],
            [None, None, None, None, "Unit Price", "Amount", "Unit Price", "Amount"],
            [1, "Total station survey", 2, "day", 700, "=C5*E5", 650, "=C5*G5"],
            [2, "Culvert 600 mm", 48, "m", 131, "=C6*E6", 120, "=C6*G6"],
            [None, "TOTAL", None, None, None, "=SUM(F5:F6)", None, "=SUM(H5:H6)"],
        ],
    },
    _two_row_header,
)

PRINTED_BILL = b"""\
Riverside School,,,,,
Ref,Description,Quantity,Unit,Rate,Amount
,SUBSTRUCTURE,,,,
,Excavation,,,,
A,Topsoil,120,m2,3.50,420.00
B,Trenches,45,m3,18.00,810.00
,Carried to collection,,,,1230.00
Page 1 of 2,,,,,
Riverside School,,,,,
Ref,Description,Quantity,Unit,Rate,Amount
,Concrete,,,,
A,Strip footings,30,m3,140.00,4200.00
B,Testing,Item,,500.00,500.00
,Contingency 10%,,,,593.00
,,,,,
Supplier,Contact,Unit,Quantity,Price,
Acme,Sales desk,m3,5,150,
"""


def _filtered(book):
    book["Needs"].row_dimensions[3].hidden = book["Needs"].row_dimensions[4].hidden = True
    book["Needs"].column_dimensions["C"].hidden = True
    book["Needs"]["B2"].number_format = '#,##0 "kg"'
    book["Old"].sheet_state = "hidden"


FILTERED = workbook(
    {
        "Needs": [
            ["Product", "Annual volume", "Unit price 2025", "Price 2026", "Comments"],
            ["Flour", 12_000, 0.5, 0.62, "Incumbent is weak"],
            ["Sugar", 800, 0.9, 1.1],
            ["Salt", 90, 0.2, 0.3],
            ["Yeast", 60, 4, 4.4],
        ],
        "Packaging": [["Product", "Qty", "Price per 1,000"], ["Paper bags", 50_000, 21]],
        "Old": [["Product", "Qty"], ["Rye", 5]],
    },
    _filtered,
)

UNKNOWN_LANGUAGE = b"Omschrijving;Aantal;Eenheid;Prijs\nHandschoenen;200;doos;6,40\n"


def text_cells(*texts):
    return "".join(
        f'<t:table-cell o:value-type="string"><x:p>{each}</x:p></t:table-cell>' for each in texts
    )


def ods(rows):
    """A worksheet of these rows, and a hidden one."""
    names = {"o": "office", "t": "table", "x": "text", "s": "style"}
    spaces = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for key, name in names.items()
    )
    content = f"""<o:document-content {spaces}>
      <o:automatic-styles><s:style s:name="off"><s:table-properties t:display="false"/></s:style></o:automatic-styles>
      <o:body><o:spreadsheet><t:table t:name="Needs">{rows}</t:table><t:table t:name="Old" t:style-name="off"/></o:spreadsheet></o:body>
    </o:document-content>"""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return file.getvalue()


ODS = ods(f"""
<t:table-row>{text_cells("Item", "Description", "Qty", "Unit", "Price", "Need by")}</t:table-row>
<t:table-row>
  <t:table-cell o:value-type="float" o:value="6.1"><x:p>6,10</x:p></t:table-cell>{text_cells("Pipe")}
  <t:table-cell o:value-type="float" o:value="500" t:number-rows-spanned="2"><x:p>500</x:p></t:table-cell>{text_cells("m")}
  <t:table-cell o:value-type="currency" o:currency="EUR" o:value="4.2"><x:p>4,20 €</x:p></t:table-cell>
  <t:table-cell o:value-type="date" o:date-value="2027-03-15"><x:p>15.03.27</x:p></t:table-cell>
  <t:table-cell t:number-columns-repeated="16000"/>
</t:table-row>
<t:table-row>{text_cells("6.20", "Bend")}<t:covered-table-cell/>{text_cells("m", "9")}</t:table-row>
<t:table-row t:visibility="filter">{text_cells("6.30", "Old", "1", "m", "1")}</t:table-row>
<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
""")
