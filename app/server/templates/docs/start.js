// The other scripts and styles here are Swagger UI 5.36.0, under the licence beside them.
// Without a validator it sends the description nowhere.
SwaggerUIBundle({ url: "openapi.json", dom_id: "#operations", validatorUrl: null });
