# walks.count (from
walks.count: -1
