-- The fit belongs to one scenario, and holds for all that use its parameters.
select
    forecast as delay_forecast,
    error_min as forecast_error_min,
    correlation as forecast_correlation,
    on_time_share,
    observed_on_time_share,
    calls,
    fitted_days,
    held_out_days,
    held_out_from
from delay_fit
order by list_position(['simulation', 'history', 'constant'], forecast)
