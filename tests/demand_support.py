"""Small studies that several tests of demand share."""

from support import timetable, write_study

# A-B is double track. B-C is single, and 10 trains of 10 min fill it in the morning peak.
SHUTTLES = [f"{20 + n} Os: B {6 + n // 5}:{n % 5}0, C {6 + n // 5}:{n % 5}9" for n in range(10)]
LINES = timetable(
    "1 Os: A 6:00, B 6:10",
    "2 Os: A 6:39, B 6:49/6:50, C 6:59",
    "3 Os: A 12:00, B 12:10/12:11, C 12:20",
    "4 Os: B 7:00, A 7:10",
    "5 Os: B 7:30, D 7:40",
    *SHUTTLES,
).splitlines()
FORMATIONS = {"1": "Unit,2", "2": "Unit,1", "3": "Unit,1", "4": "Unit,1"}
CROWDED_STUDY = {
    "timetables/base.csv": f"{LINES[0]},vehicle,units\n"
    + "".join(f"{line},{FORMATIONS.get(line.split(',')[0], ',')}\n" for line in LINES[1:]),
    "network/points.csv": "point,kind\n" + "".join(f"{name},station\n" for name in "ABCD"),
    "network/links.csv": "from,to,tracks\nA,B,2\nB,C,1\nB,D,2\n",
    "network/vehicles.csv": "vehicle,seats,standing\nUnit,100,50\n",
    "demand/counts.csv": """
        train,point,boardings,alightings
        1,A,250,0
        1,B,0,250
        2,A,80,0
        2,B,250,10
        2,C,0,320
        4,B,100,0
        4,A,0,100
        5,B,500,0
        5,D,0,500
    """,
    "demand/counts_synthetic.csv": "train,point,boardings,alightings\n"
    "3,A,900,0\n3,B,0,0\n3,C,0,900\n",
    "demand/commuting.csv": "origin,destination,commuters\nA,C,600\nA,D,40\nB,C,900\nB,A,70\n",
}


def commuting_study(folder, trains, commuting="A,C,100", toml="", **more):
    files = {
        "study.toml": toml,
        "demand/commuting.csv": f"origin,destination,commuters\n{commuting}\n",
    }
    if trains:
        files["timetables/base.csv"] = timetable(*trains)
    return write_study(
        folder, files | {f"{k.replace('_', '/', 1)}.csv": v for k, v in more.items()}
    )


def herault_study(folder, shared):
    """The département's census under the French regional trains, without coaches."""
    toml = """
        date = 2019-10-16
        [filter]
        route_types = [2, 3]
        [filter.keep]
        "stops.stop_id" = ["*Train*"]
        [columns.places]
        code = "id"
    """
    files = {
        "study.toml": toml,
        "timetables/base.zip": shared("data/gtfs/sncf-ter-2019.zip").read_bytes(),
        "demand/commuting.csv": shared("data/census/herault-flows.csv").read_bytes(),
        "demand/places.csv": shared("data/census/herault-centroids.csv").read_bytes(),
    }
    return write_study(folder, files)
