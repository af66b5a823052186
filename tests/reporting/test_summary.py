from railcap.reporting.summary import summarise


def test_the_fullest_train_is_named_on_the_same_link_as_in_train_crowding(example):
    result = example("hradec-pardubice")
    train, start, end = result.query(
        """
        select train, from_point, to_point from train_crowding
        where scenario = 'existing' and passengers_source != 'modelled'
        order by load_factor desc nulls last limit 1
        """
    ).row(0)
    said = next(str(part) for part in summarise(result) if "Fullest train" in str(part))
    assert f"{train}, {start} → {end}, " in said
