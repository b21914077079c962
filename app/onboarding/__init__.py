"""From an export to a project: `survey_export` settles its columns, and `new_project` makes the files."""

from maintplan.onboarding.project import NewProject, new_project
from maintplan.onboarding.roles import Column
from maintplan.onboarding.survey import Survey, survey_export

__all__ = ["Column", "NewProject", "Survey", "new_project", "survey_export"]
