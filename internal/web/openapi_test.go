package web

import (
	"reflect"
	"testing"

	"go.yaml.in/yaml/v3"
)

// test/system checks the answers against the description's schemas.
func TestOpenAPIDescribesExactlyTheRoutes(t *testing.T) {
	_, served := fetch(t, showing(t, fixture(1)), apiRoot+"/openapi.yaml")
	var description struct {
		Paths map[string]struct {
			Get struct {
				Parameters []struct {
					Name     string
					Required bool
					Schema   struct{ Minimum, Maximum, Default int64 }
				}
			}
		}
	}
	if err := yaml.Unmarshal([]byte(served), &description); err != nil {
		t.Fatal(err)
	}
	described, want := map[string][]param{}, map[string][]param{"/openapi.yaml": nil}
	for path, item := range description.Paths {
		described[path] = nil
		for _, p := range item.Get.Parameters {
			described[path] = append(described[path], param{p.Name, p.Required, p.Schema.Minimum, p.Schema.Maximum, p.Schema.Default})
		}
	}
	for _, route := range routes {
		want["/"+route.name] = route.params
	}
	if !reflect.DeepEqual(described, want) {
		t.Errorf("described: %+v\nserved: %+v", described, want)
	}
}
