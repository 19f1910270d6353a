# walks is a heading
walks: 10
