"""The Dagster assets, checks and jobs. Nothing else imports Dagster."""
