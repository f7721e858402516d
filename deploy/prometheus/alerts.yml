# Sample rules, for a scrape job named gasday. They still fire when the daemon cannot speak for itself.
groups:
  - name: gasday
    rules:
      - alert: GasdayDown
        expr: absent(gasday_working{job="gasday"} == 1)
        for: 5m
        labels: { severity: page }
        annotations: { summary: "No gasday daemon is working. Runbook: The daemon is down." }
      - alert: GasdayStalled
        expr: time() - gasday_last_tick_timestamp_seconds > 600 or gasday_database_up == 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: "gasday is not finishing its ticks. Runbook: work_failing." }
      - alert: GasdayReportUnconfirmed
        expr: gasday_deadline_timestamp_seconds - time() < 1800 and gasday_report_confirmed == 0
        labels: { severity: page }
        annotations: { summary: "The DTI report is due or overdue, and not confirmed. Runbook: report_unconfirmed." }
      - alert: GasdayAccountHeld
        expr: gasday_account_days_held > 0
        for: 5m
        labels: { severity: page }
        annotations: { summary: "An account has no figure. Runbook: account_held." }
      - alert: GasdayNeedsPerson
        expr: gasday_person_needed == 1
        for: 2h
        labels: { severity: ticket }
        annotations: { summary: "Run `gasday status`." }
