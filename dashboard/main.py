"""What `panel serve dashboard` runs, once for each visitor."""

from ofmp_dashboard import Dashboard

Dashboard().servable(title="OFMP")
