"""What each command costs on a file of one size."""

import shutil
from functools import cached_property
from itertools import islice

import corpus
from measuring import marc2rdf_cost

import marc2rdf
from marc2rdf.marc.formats import iso2709
from marc2rdf.marc.leader import AUTHORITY_LEADER
from marc2rdf.marc.record import Field, Record, control_field

BULK_LOAD = "import sys, pyoxigraph; s = pyoxigraph.Store(sys.argv[1]); s.bulk_load(path=sys.argv[2]); s.flush()"
OCCUPATIONS = """SELECT ?term ?label ?uses {
    { SELECT ?term (COUNT(*) AS ?uses) { [] rdaa:professionOrOccupation ?term } GROUP BY ?term HAVING(COUNT(*) > 50) }
    FILTER(CONTAINS(STR(?term), "/heading/")) OPTIONAL { ?term rdfs:label ?label }
}"""


class Workload:
    """A file of so many records. What a command needs, such as a store, is made when it is first asked for."""

    def __init__(self, work, templates, count):
        self.folder = work / str(count)
        self.folder.mkdir()
        self.count = count
        self.edited = min(10_000, count // 10)
        """How many records an edit is to change."""
        self._templates = templates
        self._xml = corpus.write(self.folder / "records.xml", templates, count)

    def _writing(self, name, *arguments):
        """Run a command whose output is not needed."""
        taken = marc2rdf_cost(*arguments, "-o", self.folder / name)
        (self.folder / name).unlink()
        return taken

    @cached_property
    def convert(self):
        return self._writing("out.nt", "convert", self._xml)

    @cached_property
    def load(self):
        return marc2rdf_cost("load", self.folder / "store", self._xml)

    @property
    def store(self):
        """The store, which is loaded first if need be."""
        assert self.load
        return self.folder / "store"

    def bytes_in(self, pattern):
        """Return the size of some of the store's files."""
        return sum(path.stat().st_size for path in self.store.glob(pattern) if path.is_file())

    @property
    def iso_bytes(self):
        """The size of the records as ISO 2709."""
        return sum(len(iso2709.write(record)) for record in self._templates) * self.count / len(self._templates)

    def _from_rdf(self, run, *options):
        graph = self.folder / "graph.nt"
        marc2rdf_cost("convert", self._xml, "-o", graph, *options)
        taken = run(graph)
        graph.unlink()
        return taken

    def export(self, *options):
        return self._writing("out.nt", "export", self.store, *options)

    def to_marc(self):
        return self._writing("out.xml", "to-marc", self.store)

    def to_marc_from_rdf(self, *options):
        return self._from_rdf(lambda graph: self._writing("out.xml", "to-marc", graph), *options)

    def verify(self):
        return marc2rdf_cost("verify", self._xml)

    def validate(self):
        return self._writing("out.csv", "validate", self._xml)

    def duplicates(self):
        return self._writing("out.csv", "duplicates", self.store)

    def propose(self):
        return marc2rdf_cost("propose", self.store)

    def changes(self):
        """Return a file with a week's changes."""
        return corpus.write(self.folder / "changes.xml", list(corpus.changed(self._templates, 1000)), 1000)

    def weekly_load(self):
        return marc2rdf_cost("load", self.store, self.changes())

    def merging_load(self):
        """Return the cost of a week's changes when a tenth of their records are edited here, and when none is."""
        changes, costs = self.changes(), []
        ids = [record.control("001") for record in corpus.changed(self._templates, 1000) if not record.is_deleted]
        table = self.folder / "edited.csv"
        rows = [f"{id.replace(corpus.MARK, '0000')},Jiný tvar {n}\n" for n, id in enumerate(ids[5::10])]
        table.write_text("entity,variant\n" + "".join(rows), "utf-8")
        for is_edited in (True, False):
            copy = shutil.copytree(self.store, self.folder / "copy")
            if is_edited:
                marc2rdf_cost("update", copy, "add-variant", "--rows", table)
            costs.append(marc2rdf_cost("load", copy, changes))
            shutil.rmtree(copy)
        return costs

    def rows(self):
        """Add a variant to each of many records, from all over the file."""
        live = [record.control("001") for record in self._templates if not record.is_deleted]
        ids = (id.replace(corpus.MARK, f"{copy:04}") for copy in range(10_000) for id in live)
        chosen = islice(islice(ids, 0, None, self.count // self.edited - 1), self.edited)
        table = self.folder / "rows.csv"
        table.write_text("entity,variant\n" + "".join(f"{id},Jiný tvar {n}\n" for n, id in enumerate(chosen)), "utf-8")
        return marc2rdf_cost("update", self.store, "add-variant", "--rows", table)

    @cached_property
    def cited_heading(self):
        """Give a record to a term that about `edited` records cite, and then rename it.

        Returns how many they are, and the costs of loading just them, of loading the term's record, and of the rename.
        """
        terms = marc2rdf.query(self.store, OCCUPATIONS)
        term = min(terms, key=lambda row: abs(int(row["uses"]) - self.edited))
        citing, new = self.folder / "citing.xml", self.folder / "term.mrc"
        count = marc2rdf.to_marc(self.store, citing, query=f"SELECT ?s {{ ?s ?p <{term['term']}> }}").converted
        heading = Field("150", "  ", (("a", str(term["label"])),))
        fields = [control_field("001", "term"), control_field("003", "CZ PrNK"), heading]
        new.write_bytes(iso2709.write(Record(AUTHORITY_LEADER, fields)))
        loading = marc2rdf_cost("load", self.folder / "citing-store", citing)
        taking_over = marc2rdf_cost("load", self.store, new)
        renaming = marc2rdf_cost("update", self.store, "rename", "-p", "entity=term", "-p", "heading=nová povolání")
        *_, rename = marc2rdf.history(self.store)
        assert rename.changed > count / 2, "the citing records did not follow"
        return count, loading, taking_over, renaming
