//! `source.proxy`.

use super::for_sources;
use super::servers::SECRET;
use super::servers::proxy::Proxy;
use super::site::{Kind, Site};

for_sources!([Sftp, Ftp, Ftps]: every_connection_goes_through_the_proxy);

fn every_connection_goes_through_the_proxy(site: Site) {
    for scheme in ["http", "socks5"] {
        let proxy = Proxy::start();
        let through = |login| format!("proxy = '{scheme}://{login}{}'", proxy.listener.address);
        for login in ["", "hr%40corp:guess@"] {
            site.set(&through(login));
            site.fails("needs a valid user and password").says("source.proxy").never_says("guess");
        }
        site.set(&through(&format!("hr%40corp:{SECRET}@")));
        site.loads_company();
        let (first, files) = site.relays();
        let mut tunnels = proxy.tunnels.lock().unwrap().clone();
        tunnels.dedup();
        let mut expected =
            [first, files].map(|relay| format!("127.0.0.1:{}", relay.port())).to_vec();
        expected.dedup();
        assert_eq!(tunnels, expected);
    }
}

#[test]
fn the_proxy_resolves_the_name_and_may_be_named_in_a_file() {
    let (site, proxy) = (Site::new(Kind::Ftp), Proxy::start());
    let url = site.vsftpd().url(&site.path("drop")).replace("127.0.0.1", "localhost");
    let login = format!("socks5://hr%40corp:{SECRET}@{}\n", proxy.listener.address);
    std::fs::write(site.path("proxy"), login).unwrap();
    site.set(&format!("url = '{url}'\nproxy_file = 'proxy'"));
    site.loads_company();
    let tunnels = proxy.tunnels.lock().unwrap();
    assert!(tunnels.len() > 1 && tunnels.iter().all(|target| target.starts_with("localhost:")));
}
