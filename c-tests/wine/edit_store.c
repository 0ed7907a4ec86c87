/* Changes a certificate store for the tests: edit_store add|remove STORE FILE [PURPOSE]. */
#include <stdio.h>
#include <string.h>
#include <windows.h>
/* It needs the types above. */
#include <wincrypt.h>

int main(int argc, char **argv) {
    /* On Windows itself this would change whom the machine trusts. */
    if (argc < 4 || !GetProcAddress(GetModuleHandleA("ntdll"), "wine_get_version")) {
        fputs("usage, under Wine only: edit_store add|remove STORE FILE [PURPOSE]\n", stderr);
        return 2;
    }
    static BYTE der[65536];
    FILE *in = fopen(argv[3], "rb");
    DWORD len = in ? (DWORD)fread(der, 1, sizeof der, in) : 0;
    PCCERT_CONTEXT given = CertCreateCertificateContext(X509_ASN_ENCODING, der, len), stored;
    HCERTSTORE store = CertOpenStore(CERT_STORE_PROV_SYSTEM_A, 0, 0, CERT_SYSTEM_STORE_LOCAL_MACHINE, argv[2]);
    BOOL done = given && store;
    if (done && strcmp(argv[1], "add") == 0) {
        done = (argc < 5 || CertSetEnhancedKeyUsage(given, &(CERT_ENHKEY_USAGE){1, &argv[4]})) &&
               CertAddCertificateContextToStore(store, given, CERT_STORE_ADD_REPLACE_EXISTING, NULL);
    } else if (done) {
        stored = CertFindCertificateInStore(store, X509_ASN_ENCODING, 0, CERT_FIND_EXISTING, given, NULL);
        done = stored && CertDeleteCertificateFromStore(stored);
    }
    if (done && CertControlStore(store, 0, CERT_STORE_CTRL_COMMIT, NULL) && CertCloseStore(store, 0))
        return 0;
    fprintf(stderr, "edit_store: error %lx\n", GetLastError());
    return 1;
}
