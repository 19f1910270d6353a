package config

import "strings"

// suggest returns "; did you mean X?" for the known name nearest to a wrong one, or nothing.
func suggest(wrong string, known []string) string {
	fold := strings.NewReplacer(".", "", "-", "", "_", "")
	folded := fold.Replace(strings.ToLower(wrong))
	best, least := "", min(4, 1+len(folded)/3)
	for _, name := range known {
		if d := editDistance(folded, fold.Replace(strings.ToLower(name))); d < least {
			best, least = name, d
		}
	}
	for _, name := range known {
		// The right word under the wrong heading, or under none.
		if best == "" && lastWord(name) == lastWord(wrong) {
			best = name
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

func lastWord(name string) string {
	return strings.TrimLeft(name[strings.LastIndexByte(name, '.')+1:], "-")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
