package edgefile

import (
	"fmt"
	"strconv"
	"time"
)

// maxClockLead is how far past this machine's clock a time may lie. One far in the future would
// expire every other event in the window. A day admits local times that name no zone.
const maxClockLead = 24 * time.Hour

// start1990 is the Unix time below which a number is more likely something else.
const start1990 = 631_152_000

// timeLayouts are the spellings that mean the same in every country, so 01/02/2024 is not among them.
var timeLayouts = func() []string {
	layouts := []string{time.RFC3339, time.RubyDate, time.RFC1123Z, "2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02T15:04:05Z0700"}
	for _, date := range []string{time.DateOnly, "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "Jan 2, 2006"} {
		for _, clock := range []string{" 15:04:05", " 15:04", "", " 15:04:05Z07:00", " 15:04:05Z07", " 15:04:05 -0700", " 15:04:05 UTC"} {
			layouts = append(layouts, date+clock)
		}
	}
	return layouts
}()

// parseTime returns Unix milliseconds. A number's unit is told from its size, which is sound for
// seconds at any date and for finer units from 1973 on. A time with no zone is in UTC.
func (p *parser) parseTime(text []byte) (int64, error) {
	milliseconds, ok := unixTime(text)
	if ok && milliseconds < start1990*1000 && !p.noticed[smallTime] {
		p.notice(smallTime, quoted(text), p.lines.number)
	}
	// A file mostly keeps to one layout, so the search begins at the last that fitted.
	for tried := 0; !ok && tried < len(timeLayouts); tried++ {
		at, err := time.Parse(timeLayouts[p.timeLayout], string(text))
		if milliseconds, ok = at.UnixMilli(), err == nil; !ok {
			p.timeLayout = (p.timeLayout + 1) % len(timeLayouts)
		}
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("the time %s is neither Unix time nor a date that can be read one way only, such as 2024-01-31T12:00:00Z", quoted(text))
	case milliseconds > p.now.Add(maxClockLead).UnixMilli():
		return 0, fmt.Errorf("the time %s is far in the future, and would empty input.window", quoted(text))
	}
	return milliseconds, nil
}

const smallTime = "taking the time %s on line %d for seconds; if it is a date or a spreadsheet's day number, write it as 2024-01-31"

func unixTime(text []byte) (int64, bool) {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !(value >= 0 && value < 1e20) {
		return 0, false
	}
	if value < 1e11 {
		return int64(value*1000 + 0.5), true
	}
	for value >= 1e14 {
		value /= 1000
	}
	return int64(value), true
}
