# The command that runs each proxy at `port`, with the server at / and at /study.
proxies <- list(
  caddy = function(port, server, folder) {
    writeLines(con = file <- file.path(folder, "Caddyfile"), c(
      "{", "admin off", "auto_https off", "}", sprintf("http://127.0.0.1:%d {", port),
      "bind 127.0.0.1", "handle_path /study* {", paste("reverse_proxy", server), "}", "handle {",
      paste("reverse_proxy", server), "}", "}"
    ))
    c("caddy", "run", "--config", file)
  },
  nginx = function(port, server, folder) {
    writeLines(con = file <- file.path(folder, "nginx.conf"), c(
      "daemon off; master_process off; pid nginx.pid; events {}", "http { access_log off;",
      sprintf("%s_temp_path .;", c("client_body", "proxy", "fastcgi", "uwsgi", "scgi")),
      sprintf("server { listen 127.0.0.1:%d;", port),
      sprintf("location %s { proxy_pass http://%s%s; }", c("/", "/study"), server, c("", "/")),
      "} }"
    ))
    c("/usr/sbin/nginx", "-p", folder, "-e", "stderr", "-c", file)
  }
)

status_of <- function(address, ...) {
  reply <- try(curl::curl_fetch_memory(address, curl::new_handle(...)), silent = TRUE)
  if (is.list(reply)) reply$status_code else 0L
}

for (name in names(proxies)) {
  test_that(paste("items are judged behind", name, "at the root and under a path"), {
    folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
    d <- quick_design(list(essay = letters[1:6]), 3, 5)
    database <- withr::local_tempfile(fileext = ".sqlite")
    server <- local_server(d, database, illustrations = data.frame(
      attribute = "essay", level = letters[1:6], picture = cup_picture(folder), alt = "A cup",
      text = paste(letters[1:6], "opens a paragraph, which takes more than a line.\nAnd a second.")
    ))
    port <- httpuv::randomPort()
    command <- proxies[[name]](port, gsub("http:|/", "", server$address), folder)
    own <- c("current", XDG_CONFIG_HOME = folder, XDG_DATA_HOME = folder)
    proxy <- processx::process$new(command[1], command[-1], env = own)
    withr::defer(proxy$kill())
    links <- paste0("http://127.0.0.1:", port, c("/", "/study", "/study/"))
    for (wait in 1:200) if (status_of(links[1]) == 200) break else Sys.sleep(0.05)
    statuses <- mapply(status_of, rep(links, 20), nobody = c(TRUE, FALSE), USE.NAMES = FALSE)
    expect_identical(statuses, rep(200L, 60))
    output_of("node", "proxy.js", "chromium", folder, paste(links, collapse = " "))
    answers <- read_answers(d, database)
    expect_identical(answers$id, rep(c("P0", "P1", "P2"), each = 3))
    expect_lower_price_won(d, answers)
  })
}
