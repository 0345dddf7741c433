"""Reads an export from standard input with another program, and prints what that finds as JSON.

read_graph.py graphml                     the nodes and edges that networkx finds
read_graph.py sparql QUERY [ONTOLOGY...]  the rows or triples that rdflib answers with
"""

import json
import sys

import networkx
import rdflib


def graphml() -> dict[str, object]:
    graph = networkx.read_graphml(sys.stdin.buffer)
    return {"nodes": dict(graph.nodes(data=True)), "edges": list(graph.edges(data=True))}


def sparql(query: str, ontologies: list[str]) -> list[list[str]]:
    """The ontologies are in the graph <urn:ontologies>, apart from the export."""
    dataset = rdflib.Dataset()
    dataset.parse(data=sys.stdin.buffer.read(), format="turtle")
    for path in ontologies:
        dataset.graph(rdflib.URIRef("urn:ontologies")).parse(path, format="turtle")
    prefixes = {name: rdflib.Namespace(f"https://w3id.org/{name}#") for name in ("bot", "fso", "tso")}
    rows = dataset.query(query, initNs={**prefixes, "rdf": rdflib.RDF, "rdfs": rdflib.RDFS, "owl": rdflib.OWL})
    return sorted([str(term) for term in row] for row in rows)


if __name__ == "__main__":
    json.dump(graphml() if sys.argv[1] == "graphml" else sparql(sys.argv[2], sys.argv[3:]), sys.stdout)
