"""Prints the share of each assembly's lines that the tests ran, from a Cobertura report."""
import sys
from xml.etree import ElementTree

report = ElementTree.parse(sys.argv[1]).getroot()
for part in (*report.iter("package"), report):
    print(f"{part.get('name', 'All'):16}{float(part.attrib['line-rate']):.1%} of lines")
