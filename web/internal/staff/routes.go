package staff

import (
	"embed"
	"net/http"

	"searchd/internal/storage/store"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

//go:embed templates
var templates embed.FS

// pages are those of one language.
type pages struct{ *portal.Portal }

// Routes has the staff's pages. Each refuses a form from another origin.
func Routes(portals portal.Languages) []site.Route {
	portals = portals.WithPages(templates)
	origins := http.NewCrossOriginProtection()
	if public := portals.Default().PublicURL; public != "" {
		_ = origins.AddTrustedOrigin(public) // web.Options.Check has checked it
	}
	staff := func(method, path string, role store.Role, w site.Weight, page func(pages, *site.Call) error) site.Route {
		return site.Route{Method: method, Path: path, Role: role, Stored: true, Weight: w, Handle: func(c *site.Call) error {
			if origins.Check(c.Request()) != nil {
				return errForged
			}
			return page(pages{portals.For(c)}, c)
		}}
	}
	return []site.Route{
		staff(http.MethodGet, site.StaffPath, "", site.Light, pages.signInPage),
		staff(http.MethodPost, site.StaffPath, "", site.Light, pages.signIn),
		staff(http.MethodPost, site.StaffPath+"/sign-out", store.Read, site.Light, pages.signOut),
		staff(http.MethodGet, site.UploadPath, store.Write, site.Light, pages.uploadPage),
		staff(http.MethodPost, site.UploadPath, store.Write, site.Upload, pages.previewUpload),
		staff(http.MethodPost, site.UploadPath+"/confirm", store.Write, site.Upload, pages.confirmUpload),
		staff(http.MethodGet, site.QualityPath, store.Read, site.Download, pages.qualityPage),
		staff(http.MethodGet, site.DuplicatesPath, store.Read, site.Download, pages.duplicatesPage),
		staff(http.MethodGet, site.SearchesPath, store.Read, site.Light, pages.searchesPage),
		staff(http.MethodPost, site.SearchesPath, store.Write, site.Upload, pages.addSynonym),
		staff(http.MethodPost, site.UploadPath+"/again", store.Write, site.Upload, pages.checkAgain),
		staff(http.MethodGet, site.SourcesPath, store.Read, site.Download, pages.sourcesPage),
		staff(http.MethodGet, site.SourcesPath+"/{name}", store.Read, site.Download, pages.sourcePage),
		staff(http.MethodGet, site.LoadsPath, store.Read, site.Light, pages.loadsPage),
		staff(http.MethodGet, site.LoadsPath+"/{number}", store.Read, site.Download, pages.loadPage),
		staff(http.MethodGet, site.ManagePath+"{id}", store.Read, site.Light, pages.managePage),
		staff(http.MethodGet, site.EditPath, store.Write, site.Download, pages.bulkPage),
		staff(http.MethodPost, changePath, store.Write, site.Upload, pages.change),
	}
}
