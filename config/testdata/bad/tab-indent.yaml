# line 3 is indented by a tab
walks:
	length: 20
