"""Columns that many tables share: one quantity has one name everywhere."""

from railcap.tables.declaration import flag, number, text, whole

SOURCES = ("declared", "mapped", "computed", "derived", "observed", "inferred", "assumed")
# A length from any other source is only an estimate.
EXACT_LENGTHS = ("declared", "mapped")
POINT_KINDS = ("station", "junction", "block", "halt", "marker")
BUFFER_COLUMNS = ("A", "B", "C")

SCENARIO = {"scenario": text("The scenario: a timetable, a date and a network.")}
WINDOW = {"window_name": text("The time window.")}
SECTION = {"section_id": text("The section, named by its ends.")}
TRAIN_ID = {"train_id": text("One run of a train; unique within a scenario.")}
TRAIN = {"train": text("The train's number.")}
BETWEEN = {
    "from_point": text("The point where it begins."),
    "to_point": text("The point where it ends."),
}
TRACK = {
    "track": whole(
        "Odd tracks run the section's way, even ones against it. Not the railway's number.",
        ge=1,
    ),
    "both_directions": flag("Whether trains of both directions share the track."),
}
POSITION = {
    "lat": number("Latitude, degrees (WGS 84).", null=True, ge=-90, le=90),
    "lon": number("Longitude, degrees (WGS 84).", null=True, ge=-180, le=180),
}
ORIGIN = {
    "file": text("The file that the row came from.", null=True),
    "row_number": whole("Its row in that file, counted as an editor shows it.", null=True),
}
