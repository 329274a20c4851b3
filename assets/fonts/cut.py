"""Cut the interface font from Inter Regular: `python cut.py FULL.otf Inter-Regular.otf`."""

import sys

from fontTools import subset, ttLib  # type: ignore[import-not-found, import-untyped, unused-ignore]

CHARACTERS = (
    "20-7E,A0-17F,218-21B,1A0-1A1,1AF-1B0,1EA0-1EF9,"  # Latin
    "370-3CE,400-45F,490-491,"  # Greek and Cyrillic
    "2009-2026,202F-2033,2039-203A,2044,20AC,2122,"  # Punctuation
    "2190-2199,21A9,21B5,21BA-21BB,21E5,21E7,"  # Arrows
    "2206,2211-2212,221A,221E,2248,2260,2264-2265,"  # Mathematics
    "2303,2318,2325,232B,238B,23CE,"  # Keys
    "25A0-25CF,2605-2606,26A0,2713,2717"  # Shapes and marks
)


def cut(source: str, target: str) -> None:
    font = ttLib.TTFont(source)
    substitutions = font["GSUB"].table
    tabular: dict[str, str] = {}
    for record in substitutions.FeatureList.FeatureRecord:
        if record.FeatureTag == "tnum":
            for index in record.Feature.LookupListIndex:
                for table in substitutions.LookupList.Lookup[index].SubTable:
                    tabular.update(getattr(table, "ExtSubTable", table).mapping)
    # Only the digits: the feature also widens spaces and punctuation.
    for table in font["cmap"].tables:
        for digit in b"0123456789":
            if digit in table.cmap:
                table.cmap[digit] = tabular.get(table.cmap[digit], table.cmap[digit])

    options = subset.Options(layout_features=["kern"], notdef_outline=True)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(CHARACTERS))
    subsetter.subset(font)
    font.save(target)


if __name__ == "__main__":
    cut(sys.argv[1], sys.argv[2])
