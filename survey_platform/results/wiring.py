from survey_platform import registry
from survey_platform.results import selectors

registry.recounts.append(registry.Recount("Results' tallies", selectors.miscounted_tallies))
