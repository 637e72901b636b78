from pt_slap.model.checker import broken_rules
from pt_slap.model.cost import score
from pt_slap.model.plant import plant


def test_the_plant_has_the_papers_shape_and_its_known_cost():
    problem = plant()
    assert (len(problem.skus), len(problem.orders)) == (1268, 4192)
    assert len(problem.today.aisle_names) == 7
    assert broken_rules(problem, problem.today) == []
    assert round(score(problem).total_seconds / 1000) == 3892
    assert score(plant(2)).total_seconds != score(problem).total_seconds
