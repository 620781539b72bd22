"""``python -m attribid_cli``"""

from attribid_cli.main import main

main(prog_name="attribid")
