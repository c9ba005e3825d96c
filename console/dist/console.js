"use strict";(()=>{var be,Ws,$f,In,ii,Yr,Bs,jr,zs,ai,si,Lf,dr=Symbol.for("pv"),Zr={},el=[],Df=/^m(i|n|o|s|text|space)$/,Us=Array.isArray,qs=el.slice,uo=Object.assign;function ao(e){e&&e.parentNode&&e.remove()}function Gr(e,t,n,o,l){var i={type:e,props:t,key:n,ref:o,__k:null,__:null,__b:0,__e:null,__c:null,constructor:dr,__v:l||++Ws,__i:-1,__u:0};return!l&&be.vnode&&be.vnode(i),i}function Q(e){return e.children}function Qr(e,t){this.props=e,this.context=t,this.__g=0}function co(e,t){if(t!=null){for(var n;t<e.__k.length;t++)if((n=e.__k[t])&&n.__e)return n.__e;if(typeof e.type!=
"function"||e.props.__P)return null}return e.__&&co(e.__,e.__i+1)}function Hs(e){(8&e.__g||(e.__g|=8,In.push(e),Yr++))&&ii==be.debounceRendering||((ii=be.debounceRendering)||queueMicrotask)(js)}function js(){
try{for(var e,t,n,o,l,i,a,u=1;In.length;)if(be.__k&&be.__k(),In.length>u&&In.sort(Bs),e=In.shift(),u=In.length,e&&8&e.__g&&(l=e.__P)&&(o=(t=e.__v).__e,i=[],a=[],(n=uo({constructor:dr},t)).__v=t.__v+1,
be.vnode&&be.vnode(n),ui(l,n,t,e.__n,l.namespaceURI,32&t.__u?[o]:null,i,o||co(t),32&t.__u,a),n.__v=t.__v,n.__.__k[n.__i]=n,Ys(i,n,a),t.__=t.__e=null,n.__e!=o))for(;(n=n.__)&&n.__c&&!n.props.__P;)n.__e=
null,n.__k.some(function(f){return f&&(n.__e=f.__e)})}finally{(Yr=In.length)&&(ii||queueMicrotask)(js)}}function Gs(e,t,n,o,l,i,a,u,f,p,h){var g,v,b,x,C,k,M,w=o.__k||el;for(Us(t)||(t=[t]),f=Of(n,t,w,f,
k=t.length),g=0;g<k;g++)(b=n.__k[g])!=null&&(v=~b.__i&&w[b.__i]||Zr,b.__i=g,M=ui(e,b,v,l,i,a,u,f,p,h),x=b.__e,(v.ref!=b.ref||8&v.__u)&&(v.ref&&ci(v.ref,null,b,v),b.ref&&h.push(b.ref,b.__c||x,b)),C=C||
x,!(4&b.__u)||b.__v&&f&&f==v.__e&&typeof b.type=="function"?typeof b.type=="function"&&M!==void 0?f=M:x&&(f=x.nextSibling):f=Qs(b,f,e,!v.__v),v.__&&(v.__=v.__e=null),b.__u&=-21);return n.__e=C,f}function Of(e,t,n,o,l){
var i,a,u,f,p,h,g,v,b,x=n.length,C=x,k=0,M=0,w=e.__k=Array(l);for(i=0;i<l;i++)(a=t[i])!=null&&typeof a!="boolean"&&typeof a!="function"?(typeof a!="object"||a.constructor===String?a=w[i]=Gr(null,a):Us(
a)?a=w[i]=Gr(Q,{children:a}):a.constructor===dr&&a.__b?a=w[i]=Gr(a.type,a.props,a.key,a.ref,a.__v):w[i]=a,f=i+k,a.__=e,a.__b=e.__b+1,u=null,~(p=a.__i=Rf(a,n,f,C))&&(C--,(u=n[p])&&(u.__u|=2)),u&&u.__v?
(a.__u|=16,p==f-1?k--:p==f+1?k++:p!=f&&(p>f?k--:k++,M=1)):(~p||(l>x?k--:l<x&&k++),typeof a.type!="function"&&(a.__u|=4))):w[i]=null;if(M){for(h=[],g=[],i=0;i<l;i++)if((a=w[i])&&16&a.__u){for(k=0,v=h.length;k<
v;)h[b=k+v>>1]<a.__i?k=b+1:v=b;h[k]=a.__i,g[i]=k+1}for(k=h.length;i--;)g[i]&&(g[i]==k?k--:w[i].__u|=4)}if(C)for(i=0;i<x;i++)!(u=n[i])||2&u.__u||(u.__e==o&&(o=co(u)),fi(u,u));return o}function Qs(e,t,n,o){
var l,i,a,u,f;if(typeof e.type=="function"){if(e.props.__P)return t;if(l=e.__k)for(i=0;i<l.length;i++)(a=l[i])&&(a.__=e,t=Qs(a,t,n,!1));return t}for(t&&!t.parentNode&&(t=co(e))&&!t.parentNode&&(t=null),
u=e.__e,f=t;f&&f.nodeType==8;)f=f.nextSibling;for(u!=f&&(!o&&n.moveBefore&&u.parentNode?n.moveBefore(u,t):n.insertBefore(u,t||null)),t=u;(t=t&&t.nextSibling)&&t.nodeType==8&&!t.data.startsWith("$s");)
;return t}function Rf(e,t,n,o){var l,i=e.key,a=e.type,u=t[n],f=u&&!(2&u.__u);if(u===null&&i==null||f&&i==u.key&&a==u.type)return n;if(o>(f?1:0)){for(l=n-1;l>=0;l--)if((u=t[l])&&!(2&u.__u)&&i==u.key&&a==u.type)return l;
for(l=n+1;l<t.length;l++)if((u=t[l])&&!(2&u.__u)&&i==u.key&&a==u.type)return l}return-1}function Xs(e,t,n){n==null&&(n=""),t[0]=="-"?e.setProperty(t,n):e[t]=n}function qr(e,t,n,o,l){var i,a;if(t=="sty\
le")if(typeof n=="string")e.style.cssText=n;else{if(typeof o=="string"&&(e.style.cssText=o=""),o)for(t in o)n&&t in n||Xs(e.style,t);if(n)for(t in n)o&&n[t]===o[t]||Xs(e.style,t,n[t])}else if(t[0]=="o"&&
t[1]=="n")typeof n!="function"&&(n=null),(e.__e||(e.__e={}))[t]=n,n&&typeof o=="function"||(a=si[t]||(si[t]=Jf(t)),(e.__a||(e.__a={}))[t]=ai,i=t!=(t=t.replace(zs,"$1")),(t=t.slice(2))[0]<"a"&&(t=t.toLowerCase()),
n?e.addEventListener(t,a,i):e.removeEventListener(t,a,i));else{if(l=="http://www.w3.org/2000/svg")t=t.replace(/xlink(H|:h)/,"h").replace(/sName$/,"s");else if(t!="width"&&t!="height"&&t!="href"&&t!="l\
ist"&&t!="form"&&t!="tabIndex"&&t!="download"&&t!="rowSpan"&&t!="colSpan"&&t!="role"&&t!="popover"&&t in e)try{return void(e[t]=n??"")}catch{}if(typeof n=="function")return;n==null||n===!1&&t[4]!="-"?
e.removeAttribute(t):e.setAttribute(t,t=="popover"&&n==1?"":n)}}function Jf(e){return function(t){var n=this.__e;if(n){if(n=n[e],t[jr]==null)t[jr]=ai++;else if(t[jr]<this.__a[e])return;return n(be.event?
be.event(t):t)}}}function ui(e,t,n,o,l,i,a,u,f,p){var h,g,v,b,x,C,k,M,w,$,T,K,J,te,L,I,V,P,B=t.type;if(t.constructor!==dr)return null;128&n.__u&&(f=32&n.__u,h=n.__c.__z)&&(t.__u|=f,g=i=[],h.nodeType==
8?u=Kr(h,i):i.push(h),u=i[0]||u),(h=be.__b)&&h(t);e:if(typeof B=="function"){v=a.length;try{if(M=t.props,w=(h=B.prototype)&&h.render,$=(h=B.contextType)&&o[h.__c],T=h?$?$.props.value:h.__:o,(b=n.__c)?
(t.__c=b,2&b.__g&&(b.__g|=1)):(w?t.__c=b=new B(M,T):(t.__c=b=new Qr(M,T),b.constructor=B,b.render=Nf),$&&$.sub(b),b.state||(b.state={}),b.__n=o,b.__g|=8,b.__h=[],b.__k=[]),w&&(b.__s||(b.__s=b.state),B.
getDerivedStateFromProps&&(b.__s==b.state&&(b.__s=uo({},b.__s)),uo(b.__s,B.getDerivedStateFromProps(M,b.__s)))),x=b.props,C=b.state,b.__v=t,n.__c){if(M!==x&&w&&!B.getDerivedStateFromProps&&b.componentWillReceiveProps&&
b.componentWillReceiveProps(M,T),t.__v==n.__v&&!(8&b.__g)||!(4&b.__g)&&b.shouldComponentUpdate&&b.shouldComponentUpdate(M,b.__s,T)===!1){t.__v!=n.__v&&(b.props=M,b.state=b.__s,b.__g&=-9),t.__e=n.__e,t.
__k=n.__k,t.__k.some(function(D){D&&(D.__=t)}),el.push.apply(b.__h,b.__k),b.__k=[],b.__h.length&&a.push(b),u=co(n);break e}b.componentWillUpdate&&b.componentWillUpdate(M,b.__s,T),w&&b.componentDidUpdate&&
b.__h.push(function(){b.componentDidUpdate(x,C,k)})}else w&&!B.getDerivedStateFromProps&&b.componentWillMount&&b.componentWillMount(),w&&b.componentDidMount&&b.__h.push(b.componentDidMount);b.context=
T,b.props=M,b.__P=e,b.__g&=-5,K=be.__r,J=w?1:25;do b.__g&=-9,K&&K(t),h=b.render(b.props,b.state=b.__s,b.context);while(8&b.__g&&--J);w&&(el.push.apply(b.__h,b.__k),b.__k=[]),b.state=b.__s,b.getChildContext&&
(o=uo({},o,b.getChildContext())),w&&n.__c&&b.getSnapshotBeforeUpdate&&(k=b.getSnapshotBeforeUpdate(x,C)),te=h&&h.type===Q&&h.key==null?h.props.children:h,M.__P&&(h=u,l=(e=M.__P).namespaceURI,f=i=null,
n.props&&n.props.__P!=e&&(n.__k.some(function(D){D&&fi(D,D)}),n.__k=null),u=n.__k&&co(n,0)),u=Gs(e,te,t,n,o,l,i,a,u,f,p),M.__P&&(t.__e=null,u=h),t.__u&=-161,g&&g.some(ao),b.__h.length&&a.push(b),1&b.__g&&
(b.__g&=-4)}catch(D){if(a.length=v,t.__v=null,f||i)if(D&&D.then){if(t.__u|=128|f,i){for(~(V=i.indexOf(u||void 0))||(V=i.length);(P=i[V-1])&&P.nodeType==8;)V--;for(;V<i.length;V++)if(P=i[V])if(i[V]=null,
L){if(P==I)break}else{if(P.nodeType!=8)break;P.data.startsWith("$s")&&(I=Kr(L=P))}}if(!L){for(;u&&u.nodeType==8&&u.nextSibling;)u=u.nextSibling;L=u}(h=Kr(L=t.__c.__z||(t.__c.__z=L)))?(t.__e=L,u=h):t.__e=
u,u=u&&u.nextSibling}else i&&i.some(ao);else t.__e=n.__e;t.__k||(t.__k=n.__k||[]),t.__k.some(function(j){j&&(j.__=t)}),D&&D.then||Ks(t),(h=n.__c)&&h.__v!=t&&((t.__c=h).__v=t),be.__e(D,t,n)}}else u=t.__e=
Ff(n.__e,t,n,o,l,i,a,f,p,e);return(h=be.diffed)&&h(t),u}function Kr(e,t){if(e&&e.nodeType==8&&e.data.startsWith("$s"))for(var n=1;e=e.nextSibling;){if(e.nodeType==8){if(e.data.startsWith("$s"))n++;else if(e.
data.startsWith("/$s")&&!--n)return e}t&&t.push(e)}}function Ks(e){e&&(e.__c&&(e.__c.__g|=4),e.__k&&e.__k.some(Ks))}function Ys(e,t,n){for(var o=0;o<n.length;)ci(n[o++],n[o++],n[o++]);be.__c&&be.__c(t,
e),e.some(function(l){try{e=l.__h,l.__h=[],e.some(function(i){i.call(l)})}catch(i){be.__e(i,l.__v)}})}function Ff(e,t,n,o,l,i,a,u,f,p){var h,g,v,b,x,C,k,M,w=n.props||Zr,$=t.props,T=t.type;if(T=="svg"?
l="http://www.w3.org/2000/svg":T=="math"?l="http://www.w3.org/1998/Math/MathML":l||(l="http://www.w3.org/1999/xhtml"),i){for(h=0;h<i.length;h++)if((x=i[h])&&(T?x.localName==T:x.nodeType==3)){e=x,i[h]=
null;break}}if(!e){if(M=p.ownerDocument||document,!T)return M.createTextNode($);e=M.createElementNS(l,T,$.is?$:p),u&&(be.__m&&be.__m(t,i),u=!1),i=null}if(T){if(p=T=="template"&&e.content||e,i=T=="text\
area"&&$.defaultValue!=null?null:i&&qs.call(p.childNodes),!u&&i)for(w={},h=0;h<e.attributes.length;h++)w[(x=e.attributes[h]).name]=x.value;for(h in w)x=w[h],h=="dangerouslySetInnerHTML"?v=x:h=="childr\
en"||h in $||h=="value"&&"defaultValue"in $||h=="checked"&&"defaultChecked"in $||qr(e,h,null,x,l);for(h in $)x=$[h],h=="children"?b=x:h=="dangerouslySetInnerHTML"?g=x:h=="value"?C=x:h=="checked"?k=x:u&&
typeof x!="function"||w[h]===x||qr(e,h,x,w[h],l);g?(u||v&&(g.__html==v.__html||g.__html==e.innerHTML)||(e.innerHTML=g.__html),t.__k=[]):(v&&(e.textContent=""),(T=="foreignObject"||l=="http://www.w3.or\
g/1998/Math/MathML"&&Df.test(T))&&(l="http://www.w3.org/1999/xhtml"),Gs(p,b,t,n,o,l,i,a,i?i[0]:n.__k&&co(n,0),u,f),i&&i.some(ao)),u&&T!="textarea"||(h="value",T=="progress"&&C==null?e.removeAttribute(
h):C==null||C===e[h]&&(T!="progress"||C)||qr(e,h,C,w[h],l),h="checked",k!=null&&k!=e[h]&&qr(e,h,k,w[h],l))}else w===$||u&&e.data==$||(e.data=$);return e}function ci(e,t,n,o){try{typeof e=="function"?t?
t.__x=e(t)||1:o&&(o=o.__c||o.__e)&&(t=o.__x)&&(o.__x=null,typeof t=="function"?t():e(null)):e.current=t}catch(l){be.__e(l,n)}}function fi(e,t,n){var o,l,i,a;if(be.unmount&&be.unmount(e),!(o=e.ref)||o.
current&&o.current!=e.__e||ci(o,null,t,e),o=e.__c){if(o.componentWillUnmount)try{o.componentWillUnmount()}catch(u){be.__e(u,t)}o.__P=o.__n=null}if(o=e.__k)for(a=0;a<o.length;a++)o[a]&&fi(o[a],t,typeof e.
type!="function"||n&&!e.props.__P);n||((o=e.__c)&&(o=o.__z)&&(l=Kr(o,i=[]))&&(o==e.__e&&i.some(ao),ao(l),ao(o)),ao(e.__e)),e.__e=e.__c=e.__=null}function Nf(e,t,n){return this.constructor(e,n)}function Zs(e,t){
var n,o,l,i;be.__&&be.__(e,t),t.nodeType==9&&(t=t.documentElement),o=(n=e&&32&e.__u)?null:t.__k,t.__k=Gr(Q,{children:[e]}),l=[],i=[],ui(t,t.__k,o||Zr,Zr,t.namespaceURI,o?null:t.firstChild?qs.call(t.childNodes):
null,l,o?o.__e:t.firstChild,n,i),Ys(l,t.__k,i),t.__k.props.children=null}be={__e:function(e,t,n,o){for(var l,i,a;t=t.__;)if((l=t.__c)&&(t=l.__v)&&!(1&l.__g)){l.__g|=4;try{if((a=(i=l.constructor)&&i.getDerivedStateFromError)&&l.setState(i.getDerivedStateFromError(e)),l.componentDidCatch&&
(l.componentDidCatch(e,o||{}),a=1),a&&8&l.__g)return void(l.__g|=2)}catch(u){e=u}}throw Yr=0,e}},Ws=0,$f=function(e){return e!=null&&e.constructor===dr},Qr.prototype.setState=function(e,t){var n=this.
__s;n&&n!=this.state||(n=this.__s=uo({},this.state)),typeof e=="function"&&(e=e(uo({},n),this.props)),e&&(uo(n,e),this.__v&&(t&&this.__k.push(t),Hs(this)))},Qr.prototype.forceUpdate=function(e){this.__v&&
(this.__g|=4,e&&this.__h.push(e),Hs(this))},Qr.prototype.render=Q,In=[],Yr=0,Bs=function(e,t){return e.__v.__b-t.__v.__b},jr=Symbol(),zs=/(PointerCapture)$|Capture$/i,ai=0,si={},Lf=0;var Vn=class extends Error{constructor(n,o=409,l=[]){super(n);this.status=o;this.missing=l}status;missing};function yt(e){return(e instanceof Error?e.message:String(e)).replace(/^error: /,"").trimEnd()}
function fe(e){return/^[\w./:'+-]+(\(\d+\)[\w.]*)*$/.test(e)?e:`"${e.replace(/["\\]/g,"\\$&").replace(/\n/g,"\\n")}"`}function pe(...e){return e.filter(Boolean).join(" ")}function ft(e,t){return t.trim()&&
`--${e} ${fe(t.trim())}`}function mn(e){return e.trim()&&`-- ${fe(e.trim())}`}async function fo(e,t,n){let o=()=>{throw new Vn("No reply came from the controller. It may or may not have had this.",0)},
l=await fetch(`api/v1/${e}`,{method:"POST",body:JSON.stringify(t),signal:n}).catch(o),i=await l.json().catch(o);if(!l.ok)throw new Vn(i.error,l.status,i.missing);return i}function ce(e,t={}){return fo(
"commands",{command:e,...t})}var sa,Rt,ea,pi=Object.is,tl=0,aa=[],nl=[],rt=be,ta=rt.__r,na=rt.diffed,oa=rt.__c,ra=rt.unmount;function ol(e){var t=sa++;rt.__h&&rt.__h(Rt,t,tl||e),tl=0;var n=Rt.__H||(Rt.__H={__:[],__h:[]});return n.
__[t]||(n.__[t]={})}function U(e){return tl=1,If(ca,e)}function If(e,t,n){var o,l=ol(2);return l.t=e,l.__c||(l.__=[n?n(t):ca(void 0,t),function(i){var a=(l.__N||l.__)[0],u=l.t(a,i);pi(a,u)||(l.__N=[u,
l.__[1]],l.__c.setState({}))}],l.__c=Rt,Rt.__f||(Rt.__f=!0,Rt.shouldComponentUpdate=(o=Rt.shouldComponentUpdate,function(i,a,u){var f=this.__H;if(!f)return!0;var p=!1,h=this.props!=i;if(f.__.some(function(v){
v.__N&&(p=!0,pi(v.__[0],v.__N[0])||(h=!0))}),o){var g=o.call(this,i,a,u);return p?g||h:g}return!p||h}))),l.__}function Ge(e,t){var n=ol(3);!rt.__s&&di(n.__H,t)&&(n.__P=!0,n.__=e,n.u=t,Rt.__H.__h.push(
n))}function zt(e,t){var n=ol(4);!rt.__s&&di(n.__H,t)&&(n.__P=!1,n.__=e,n.u=t,Rt.__h.push(n))}function Le(e){return tl=5,po(function(){return{current:e}},[])}function po(e,t){var n=ol(7);return di(n.__H,t)&&(n.__=e(),n.__H=t),n.__}function ua(e){for(var t,n=[],o=function(){try{hr(t)}catch(l){e?rt.__e(l,{__:(t=t.__P)&&t.__v}):(t.__c=function(){throw l},n.push(t))}};t=nl.shift();)o();nl=n}function Vf(){var e;do for(ua(1);e=aa.shift();){
var t=e.__H;if(e.__P&&t)try{t.__h.some(hr),t.__h.some(mi),t.__h=[]}catch(n){t.__h=[],rt.__e(n,e.__v)}}while(nl.length)}rt.__k=ua,rt.__r=function(e){ta&&ta(e);var t=e.__c,n=t.__H;n&&(Rt==t?t.__h=[]:(n.
__h.some(hr),n.__h.some(mi)),n.__h=[],n.__.some(function(o){o.__N&&(o.__=o.__N),o.u=o.__N=void 0})),Rt=t,sa=0},rt.diffed=function(e){na&&na(e);var t=e.__c;t&&t.__H&&(t.__H.__h.length&&ia(aa.push(t)),t.
__H.__.some(function(n){n.u&&(n.__H=n.u)})),Rt=null},rt.__c=function(e,t){t.some(function(n){try{n.__h.some(hr),n.__h=n.__h.filter(function(o){return!o.__||mi(o)})}catch(o){n.__h=[function(){throw o}]}}),
oa&&oa(e,t)},rt.unmount=function(e){ra&&ra(e);var t,n,o=e.__c;o&&o.__H&&(o.__H.__.some(function(l){try{if(l.__P&&l.__c){if(n===void 0){for(n=e.__;n&&(!n.__c||!n.__c.__P);)n=n.__;n=n&&n.__c}l.__P=n,ia(
nl.push(l))}else hr(l)}catch(i){t=i}}),o.__H=void 0,t&&rt.__e(t,o.__v))};var la=typeof requestAnimationFrame=="function";function Hf(e){var t=function(){clearTimeout(n),la&&cancelAnimationFrame(o),setTimeout(
e)},n=setTimeout(t,35),o=la&&requestAnimationFrame(t)}function ia(e){e!=1&&ea==rt.requestAnimationFrame||((ea=rt.requestAnimationFrame)||Hf)(Vf)}function hr(e){var t=e.__c;typeof t=="function"&&(e.__c=
void 0,t())}function mi(e){e.__c=e.__()}function di(e,t){return!e||e.length!=t.length||t.some(function(n,o){return!pi(n,e[o])})}function ca(e,t){return typeof t=="function"?t(e):t}var We=class{constructor(t){this.value=t}value;watchers=new Set;set(t){if(t!==this.value){this.value=t;for(let n of[...this.watchers])n()}}watch(t){return this.watchers.add(t),()=>{this.watchers.delete(
t)}}};function he(e){let[,t]=U(e.value);return zt(()=>(t(e.value),e.watch(()=>t(e.value))),[e]),e.value}var hi=3e3,pa=8e3,Xf=1e3,Wf=.001,lt=new We({state:"opening",epoch:0,user:"",role:"viewer",build:""}),Hn=new Map,kn,ll=0,rl=Number.POSITIVE_INFINITY,fa,ma;function Xo(e){let t={...lt.value,...e};t.state===
"live"&&lt.value.state!=="live"&&(t.epoch+=1),JSON.stringify(t)!==JSON.stringify(lt.value)&&lt.set(t)}function da(){for(let[e,{users:t}]of Hn)t===0&&Hn.delete(e);kn?.readyState===WebSocket.OPEN&&kn.send(
JSON.stringify({follow:[...Hn.keys()]}))}function ha(e){let t=Hn.get(e)??{seen:new We({}),users:0,fresh:!1},n=o=>{t.users+=o,clearTimeout(fa),fa=setTimeout(da)};return Hn.set(e,t),n(1),{seen:t.seen,end:()=>n(
-1)}}function Bf({at_ms:e,replies:t,user:n,role:o,build:l}){let i=Date.now();rl=Math.min(i-e,rl+(i-ll)*Wf),ll=i;for(let[f,p]of Object.entries(t)){let h=Hn.get(f);h&&(h.fresh=!0,h.seen.set(p.error===void 0?
{reply:p}:{error:p.error}))}let a=({fresh:f,seen:p})=>!f&&p.value.reply!==void 0,u=i-e-rl;u>pa&&Xn(),u>hi?Xo({state:"lost"}):[...Hn.values()].some(a)||Xo({state:"live",user:n,role:o,build:l})}async function zf(){
kn=void 0,lt.value.state==="live"&&Xo({state:"lost"});let e=await fo("commands",{command:"status"},AbortSignal.timeout(hi)).catch(t=>t);kn||(e instanceof Vn&&e.status===401?Xo({state:"logged out"}):(Xo(
{state:"lost"}),ma=setTimeout(Xn,Xf)))}function Xn(){clearTimeout(ma),kn?.close();let e=new WebSocket(new URL("api/v1/feed",location.href).href.replace(/^http/,"ws"));[kn,ll,rl]=[e,Date.now(),Number.POSITIVE_INFINITY];
for(let t of Hn.values())t.fresh=!1;e.onopen=da,e.onmessage=({data:t})=>e===kn&&Bf(JSON.parse(t)),e.onclose=()=>e===kn&&zf()}function ga(){let e=kn?Math.abs(Date.now()-ll):0;e>hi&&Xo({state:"lost"}),e>
pa&&Xn()}setInterval(ga,250);document.addEventListener("visibilitychange",ga);var Uf=Symbol.for("pv"),qf=0;function r(e,t,n,o,l,i){t||(t={});var a,u,f=t;if("ref"in f&&typeof e!="function")for(u in f={},t)u=="ref"?a=t[u]:f[u]=t[u];var p={type:e,props:f,key:n,ref:a,__k:null,__:null,__b:0,__e:null,__c:null,constructor:Uf,
__v:--qf,__i:-1,__u:0};return(l||i)&&(p.__source=l,p.__self=i),be.vnode&&be.vnode(p),p}var jf=/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,Gf=/\{[A-Z]{2}\}([^{]*)\{C\}/;function at(e){return e.replace(jf,t=>`\\u{${t.charCodeAt(0).toString(16)}}`)}function G({of:e}){let t=at(e).split(Gf);
return r("bdi",{children:t.map((n,o)=>o%2?r("strong",{children:n},o):n)})}var Qf=6e3,gr=new We(void 0);function gi(e,t=!1){let n={text:e,bad:t};gr.set(n),t||setTimeout(()=>gr.value===n&&gr.set(void 0),Qf)}async function dn(e){try{return await e}catch(t){gi(yt(t),!0);return}}
function wt(e){let t=e.text.trim().split(`
`);e.stored===!1?gi(e.text,!0):gi(t.at("plan"in e?-1:0)??"")}async function xn(e,t){let n=await dn(ce(e,t));return n&&wt(n),n}function _a(){let e=he(gr);return r("div",{class:"notice",children:[r("div",
{role:"status",children:e&&!e.bad&&r("p",{children:at(e.text)})}),e?.bad&&r("div",{role:"alert",children:[r("b",{children:"\u2715"}),r("pre",{children:at(e.text)}),r("button",{type:"button",onClick:()=>gr.
set(void 0),children:"Dismiss"})]})]})}var ba=["viewer","operator","engineer"];function mo(e){return ba.indexOf(he(lt).role)>=ba.indexOf(e)}function Wo(){return he(lt).state==="live"}function Se(e){let[t,n]=U({});return zt(()=>{if(e===void 0)
return n({});let{seen:o,end:l}=ha(e);(o.value.reply||o.value.error)&&n(o.value);let i=o.watch(()=>n(o.value));return()=>{i(),l()}},[e]),t}function Be(){return Se("status").reply}function _i(e,t){let{epoch:n}=he(
lt),{current:o}=Le({busy:!1});Ge(()=>{o.next=e;let l=async()=>{o.busy=!0;for(let i=o.next;i;i=o.next)o.next=void 0,await i();o.busy=!1};o.busy||l()},[n,...t])}function Pt(e,t){let[n,o]=U({});return _i(
async()=>{try{o(e===void 0?{}:{reply:await ce(e),of:e})}catch(l){o({error:yt(l),of:e})}},[e,t]),n}function pt(e,t){return`${e.toLocaleString("en")} ${t}${e===1?"":"s"}`}function Tn(e){let t=Math.ceil(e/1e3);if(e<1e3)return`${Math.round(e)} ms`;if(t<60)return`${t} s`;let n=Math.floor(t/60);return n<
60?`${n} min ${t%60} s`:`${Math.floor(n/60)} h ${n%60} min`}function il(e){return e<1e3?`${Math.round(e)}\xA0\xB5s`:`${(e/1e3).toFixed(1)}\xA0ms`}function En(e){return e.slice(11,19)}function Pn(e){return`${e.
slice(0,10)} ${En(e)}`}function Bo(e){return Date.parse(`${e.replace(" ","T")}Z`)/1e3}function hn(e,[t,n]){if(e===null)return"?";let o=t===null||n===null?0:n-t;return o>0&&o<1e9?e.toFixed(Math.min(8,Math.
max(0,Math.ceil(2.5-Math.log10(o))))):String(Number(e.toPrecision(6)))}function en(e){return Array.isArray(e)?e.map(en).join(", "):String(e??"none")}function ze(e){return e.slice(e.lastIndexOf("/")+1)}function oe({title:e,tools:t,class:n,children:o}){return r("section",{class:`panel ${n??""}`,"aria-label":e,children:[r("header",{children:[r("h2",{children:e}),t&&r("div",{class:"tools",children:t})]}),
o]})}function ee({text:e}){return e?r("pre",{class:"problem",role:"alert",children:at(e.replace(/^error: /,"").trimEnd())}):null}function re({children:e}){return r("p",{class:"quiet",children:e})}function gn(e){
return r("section",{class:`scroll ${e.class??""}`,"aria-label":e.label,tabIndex:0,children:e.children})}function Ut(e){return r("table",{class:e.class,children:[r("thead",{children:r("tr",{children:e.
heads.map(t=>r("th",{scope:"col",children:t},t))})}),r("tbody",{children:e.children})]})}function zo({pairs:e}){return r("dl",{class:"pairs",children:e.map(([t,n])=>r("div",{children:[r("dt",{children:t}),
r("dd",{class:"live",children:n})]},t))})}var sl=new We(void 0);function St(e){sl.value||sl.set(e)}function Kf({what:e}){let t=Le(null),[n,o]=U(),[l,i]=U(!1),a=Wo();zt(()=>t.current?.showModal(),[]);let u=async f=>{let p=new FormData(f);i(!0);
try{await e.work(h=>String(p.get(h)??"")),t.current?.close()}catch(h){o(yt(h))}i(!1)};return r("dialog",{ref:t,"aria-labelledby":"asking",onCancel:f=>l&&f.preventDefault(),onClose:()=>sl.set(void 0),children:r(
"form",{onSubmit:f=>{f.preventDefault(),u(f.currentTarget)},children:[r("h2",{id:"asking",children:e.title}),r("div",{class:"stack",children:e.body}),r(ee,{text:a?n:"There is no connection to the cont\
roller."}),r("footer",{children:[r("button",{type:"button",disabled:l,onClick:()=>t.current?.close(),children:"Cancel"}),r("button",{type:"submit",class:"primary",disabled:l||!a,children:e.verb})]})]})})}
function va(){let e=he(sl);return e?r(Kf,{what:e}):null}function _r(e){let[t,n]=[mo(e),Wo()];return t?n?void 0:"There is no connection":`This needs the role ${e}`}function Z({needs:e,run:t,unless:n,label:o,primary:l,children:i}){let a=_r(e)??(n||void 0),u=Le(
!1),f=async p=>{a||u.current||([u.current,p.ariaBusy]=[!0,"true"],await dn((async()=>t())()),[u.current,p.ariaBusy]=[!1,null])};return r("button",{type:"button",class:l?"primary":void 0,"aria-disabled":a!==
void 0,"aria-label":o,title:a,onClick:p=>f(p.currentTarget),children:i})}function mt(e,t,n,o){St({title:e,verb:t,body:n,work:l=>ce(typeof o=="string"?o:o(l)).then(wt)})}var At={autocomplete:"off",autocapitalize:"off",spellcheck:!1};function Te({label:e,children:t}){return r("label",{class:"field",children:[r("span",{children:e}),t]})}function Ct({label:e,value:t,set:n,
hint:o}){return r(Te,{label:e,children:r("input",{value:t,placeholder:o,onInput:l=>n(l.currentTarget.value),...At})})}function Uo({label:e,value:t,set:n}){return r("input",{type:"search","aria-label":e,
placeholder:e,value:t,onInput:o=>n(o.currentTarget.value),...At})}function dt({label:e,value:t,set:n,among:o}){return r("select",{"aria-label":e,value:t,onChange:l=>n(l.currentTarget.value),children:o.
map(([l,i])=>r("option",{value:l,children:i},l))})}function Wn({label:e,value:t,set:n}){return r("label",{class:"tick",children:[r("input",{type:"checkbox",checked:t,onChange:o=>n(o.currentTarget.checked)}),
e]})}var ya=64<<20;async function Yf(e){if(e.size>ya)throw new Error(`${e.name} is over ${ya>>20} MiB, which is too large to load`);return{name:e.name,bytes:new Uint8Array(await e.arrayBuffer())}}function al({
needs:e,label:t,several:n,take:o}){let l=Le(null),i=a=>{a.files?.length&&o(Promise.all([...a.files].map(Yf))),a.value=""};return r(Q,{children:[r(Z,{needs:e,run:()=>l.current?.click(),children:t}),r("\
input",{ref:l,type:"file",hidden:!0,multiple:n,onChange:a=>i(a.currentTarget)})]})}function _n(e,t=""){let[n,o]=U({filter:t,skip:0}),l=n.filter===t?n.skip:0;return Ge(()=>o({filter:t,skip:l}),[t]),{skip:l,size:e,turn:i=>o({filter:t,skip:i}),options:`--skip ${l} --limit ${e}`}}function bn({
page:{skip:e,size:t,turn:n},total:o}){let l=Math.max(0,Math.ceil((o??0)/t)-1)*t;if(Ge(()=>{o!==void 0&&e>l&&n(l)},[e,l,o]),o===void 0||o<=t)return null;let i=(p,h)=>r("button",{type:"button","aria-dis\
abled":h===e,onClick:()=>n(h),children:p}),[a,u,f]=[e+1,Math.min(o,e+t),o].map(p=>p.toLocaleString("en"));return r("div",{class:"pager",children:[r("span",{children:`${a} to ${u} of ${f}`}),i("First",
0),i("Previous",Math.max(0,e-t)),i("Next",Math.min(l,e+t)),i("Last",l)]})}function wa(){try{return location.hash.split("/").slice(1).filter(Boolean).map(decodeURIComponent)}catch{return[]}}var bi=new We(wa());addEventListener("hashchange",()=>bi.set(wa()));function se(...e){
return`#/${e.map(encodeURIComponent).join("/")}`}function Bn(...e){location.hash=se(...e)}var Zf={high:"M2 2h20v20H2z",medium:"M12 0l12 23H0z",low:"M12 0l12 12-12 12L0 12z"};function ho({of:e,calls:t=!0}){let n=e>=7?"high":e>=5?"medium":"low";return r("svg",{class:`priority ${n} ${t?"calls":
""}`,viewBox:"-1 -1 26 26",role:"img","aria-label":`priority ${e}`,children:[r("path",{d:Zf[n]}),r("text",{x:"12",y:n==="medium"?20:16.5,children:e})]})}function Ne({kind:e,children:t}){return r("span",
{class:`mark ${e}`,children:t})}function ul({job:e}){return e.faulted?r(Ne,{kind:"bad",children:"HELD: FAULT"}):e.state==="HELD"?r(Ne,{kind:"care",children:"HELD"}):e.question?r(Ne,{kind:"ask",children:e.
state}):r("span",{children:e.state})}function An({tag:e}){return r("span",{class:"marks",children:[e.alarm&&r(ho,{of:e.priority}),!e.good&&r(Ne,{kind:"bad",children:"BAD"}),Object.keys(e.forced).length>
0&&r(Ne,{kind:"forced",children:"FORCED"})]})}var ep=["15m","1h","4h","8h","24h"];function cl(e){return!e.acknowledged&&!e.shelved}function Sa({shelved:e,active:t,acknowledged:n,returned:o}){return e?`Shelved by ${e.user} for ${Tn(e.left_ms)} mor\
e`:t?n?"Active, acknowledged":"ACTIVE":o?"Returned to normal":"NEW"}function tp(e){let t=r(Q,{children:[r("p",{children:r(G,{of:e.text})}),r(re,{children:"It calls nobody until the time is up. It is s\
till logged, and stays in the list."}),r(Te,{label:"For",children:r("select",{name:"time",children:ep.map(n=>r("option",{children:n},n))})}),r(Te,{label:"Reason, for the next shift",children:r("input",
{name:"reason",maxLength:200,autocomplete:"off"})})]});mt("Shelve this alarm?","Shelve",t,n=>pe(`shelve ${e.id} --for ${n("time")}`,ft("reason",n("reason"))))}function np({alarm:e,brief:t}){let{id:n,job:o,
tag:l,times:i,shelved:a}=e,u=o!==null?r("a",{href:se("job",o),children:["Job ",o]}):l&&r("a",{href:se("plant",l),children:l}),f=r(G,{of:i>1?`${e.text} (${i} times)`:e.text});return r("tr",{class:cl(e)?
"calling":void 0,children:[r("td",{children:r(ho,{of:e.priority,calls:cl(e)})}),r("td",{children:[r("div",{class:t?"clamped":void 0,children:f}),r("div",{class:"faint",children:[u," ",t?r("span",{class:"\
live",children:Sa(e)}):Pn(e.time)]})]}),!t&&r("td",{class:"live",children:[Sa(e),a?.reason&&r("div",{class:"faint",children:r(G,{of:a.reason})})]}),r("td",{children:r("div",{class:"tools",children:[r(
Z,{needs:"operator",unless:e.acknowledged&&"It is acknowledged",run:()=>xn(`ack ${n}`),children:"Acknowledge"}),!t&&r(Z,{needs:"operator",run:()=>a?xn(`unshelve ${n}`):tp(e),children:a?"Unshelve":"She\
lve\u2026"})]})})]})}function fl({alarms:e,brief:t=!1}){if(e.length===0)return r(re,{children:"No alarms."});let n=["Priority","Alarm",...t?[]:["State"],"Actions"];return r(Ut,{class:t?"alarms brief":
"alarms",heads:n,children:e.map(o=>r(np,{alarm:o,brief:t},o.id))})}function op(e){let t=r("p",{children:"These are the ones on this page now. Any that comes meanwhile will still call."});mt(`Acknowledge ${pt(e.length,"alarm")}?`,"Acknowledge",t,`ack ${e.join(" ")}`)}
function ka(){let[e,t]=U(!1),n=_n(25,String(e)),{reply:o,error:l}=Se(pe("alarms",n.options,e&&"--shelved")),i=o?.alarms.filter(cl).map(u=>u.id)??[],a=r(Q,{children:[r("a",{href:se("log","alarms"),children:"\
Past alarms"}),r(Wn,{label:"Only shelved",value:e,set:t}),r(Z,{needs:"operator",unless:i.length===0&&"None of these calls",run:()=>op(i),children:"Acknowledge this page\u2026"})]});return r(oe,{title:"\
Alarms",tools:a,children:[r(ee,{text:l}),o&&r(fl,{alarms:o.alarms}),r(bn,{page:n,total:o?.total})]})}var rp=1;function zn({of:{job:e,idents:t}}){return e===null?null:r("a",{href:se("job",e),children:r(G,{of:`Job ${e} ${t[0]}`.trim()})})}function xa({entries:e}){return r(Ut,{class:"entries",heads:["Ti\
me","Kind","From","Text"],children:e.toReversed().map(t=>r("tr",{children:[r("td",{children:Pn(t.time)}),r("td",{children:[t.kind," ",t.kind==="alarm"&&r(ho,{of:t.priority,calls:!1})]}),r("td",{children:[
r(zn,{of:t})," ",r(G,{of:t.user??t.idents[1]})]}),r("td",{children:[r(G,{of:t.text}),(t.old||t.new)&&r("div",{class:"faint",children:[r(G,{of:t.old??""})," \u2192 ",r(G,{of:t.new??""})]})]})]},t.id))})}
function lp(e){let t=[],n=new Map;for(let o of e){let[l,i]=[n.get(o.job),Bo(o.time)],a=l&&i-l.at<=rp?l.report:{...o,text:""};a!==l?.report&&t.push(a),a.text+=o.text,n.set(o.job,{report:a,at:i})}return t}
function Ta({entries:e}){return r("div",{class:"reports",children:lp(e).reverse().map(t=>r("article",{children:[r("p",{children:[r("time",{children:Pn(t.time)})," ",r(zn,{of:t})]}),r("pre",{children:r(
G,{of:t.text.replace(/^\n+|\s+$/g,"")})})]},t.id))})}function br({text:e,label:t="The plan"}){let n=at(e.trimEnd()).split(/\n(?=\S)/);return r(gn,{label:t,class:"plan",children:n.map((o,l)=>{let[i="",...a]=o.split(`
`);return a.length===0?r("p",{children:i},l):r("div",{class:i==="Take care"?"care":void 0,children:[r("h3",{children:i}),a.map((u,f)=>r("pre",{children:u.slice(2)},f))]},l)})})}async function Un(e,t,n,o={}){
let{files:l,note:i,done:a}=o,u=await ce(`${n} --dry-run`,{files:l}),f=async()=>{let p=await ce(n,{files:l,generation:"plan"in u?u.generation:void 0});wt(p),a?.()};St({title:e,verb:t,body:[i,r(br,{text:u.
text},"plan")],work:f})}var vi=3e3;function Ea({text:e}){if(e==="")return r(re,{children:"The text is the same as what is running."});let t=at(e.trimEnd()).split(`
`),n=o=>/^(\+\+\+ |--- |@@)/.test(o)?"faint":o.startsWith("+")?"added":o.startsWith("-")?"removed":void 0;return r(gn,{label:"The difference",class:"difference",children:[t.slice(0,vi).map((o,l)=>r("p\
re",{class:n(o),children:o},l)),t.length>vi&&r(re,{children:[t.length-vi," more lines are not shown."]})]})}function vr(e){let t=[];for(let n=0;n<e.length;n+=8192)t.push(String.fromCharCode(...e.subarray(n,n+8192)));return btoa(t.join(""))}function yr(e){return new TextEncoder().encode(e)}function Pa(e){let[
t,n,o,l]=e,i=(a,u=!1)=>new TextDecoder(a,{fatal:u}).decode(e).replace(/\r\n?/g,`
`);if(t===255&&n===254||t!==0&&n===0&&l===0)return i("utf-16le");if(t===254&&n===255||t===0&&n!==0&&o===0)return i("utf-16be");try{return i("utf-8",!(t===239&&n===187&&o===191))}catch{return i("window\
s-1252")}}function qo(e,t){let n=new Blob([e.endsWith(".csv")?`\uFEFF${t}`:t],{type:"application/octet-stream"}),o=Object.assign(document.createElement("a"),{href:URL.createObjectURL(n),download:e});o.
click(),setTimeout(()=>URL.revokeObjectURL(o.href),6e4)}var ut=new We({files:[],module:"",edited:!1}),wr=new We({move:"",labels:"",data:"",when:"",onTrial:!0,trial:"10m"});function Sr({name:e}){return/\.toml$/i.test(e)}function kr({name:e}){return/\.tmod$/i.
test(e)}function qn(e){return ze(e).replace(/\.[^.]*$/,"")}function xr(e,t){return{files:t.filter((o,l)=>t.findIndex(i=>i.name===o.name)===l).map((o,l)=>({...o,loaded:l===0})),module:e,edited:!1}}function Aa(e){
let t=e.some(Sr)?/\.toml$/i:e.length===1?/./:/\.(casl|tmod)$/i,n=e.map(o=>({...o,text:kr(o)?"":Pa(o.bytes),loaded:t.test(o.name)}));return n.sort((o,l)=>Number(l.loaded)-Number(o.loaded)),{files:n,module:qn(
n[0]?.name??""),edited:!1}}function go({files:e}){let[t,n]=e.filter(o=>o.loaded);return t&&!n&&!Sr(t)?t:void 0}function yi({name:e}){return fe(e.startsWith("-")?`./${e}`:e)}function wi(e){let t=go(e);
return t&&qn(t.name)!==e.module.trim()?ft("as",e.module):""}function Tr(e,{move:t,labels:n,data:o,when:l}){let i=e.files.filter(u=>u.loaded).map(yi),a=t==="--at"?`--at ${fe(n.trim().replace(/[\s,]+/g,
","))}`:t;return pe("load",...i,wi(e),a,o,ft("when",l))}function pl({onTrial:e,trial:t}){return e?`--trial ${fe(t.trim())}`:""}var Ca=r("p",{children:"Your edits are neither loaded nor saved, and will be lost."});function ml(e){ut.value.edited?St({title:"Discard your edits?",verb:"Discard",body:Ca,work:async()=>ut.set(e)}):ut.
set(e)}function ip(){let e=r(Q,{children:[r(Te,{label:"Name",children:r("input",{name:"name",required:!0,pattern:"\\w[\\w\\-]*",title:"Letters, digits, _ and -",...At})}),ut.value.edited&&Ca]});St({title:"\
New module",verb:"Create",body:e,work:async n=>ut.set(xr(n("name"),[{name:`${n("name")}.casl`,text:""}]))})}function sp({file:e,edit:t}){let n=Le(null),o=po(()=>e.text.split(`
`).length,[e.text]),l=po(()=>Array.from({length:o},(i,a)=>a+1).join(`
`),[o]);return r("div",{class:"editor",children:[r("pre",{ref:n,"aria-hidden":"true",children:l}),r("textarea",{"aria-label":`Text of ${ze(e.name)}`,wrap:"off",readOnly:!mo("engineer"),value:e.text,onInput:i=>t(
i.currentTarget.value),onScroll:i=>n.current?.scrollTo(0,i.currentTarget.scrollTop),...At})]})}function Ma(){let e=he(ut),[t,n]=U(""),o=Pt("source",Be()?.generation).reply?.sources??[],l=e.files.find(
p=>p.name===t)??e.files[0],i=(p,h)=>ut.set({...e,edited:h,files:e.files.map(g=>g===l?{...g,...p}:g)}),a=async p=>ml(xr(p,(await ce(`source -- ${fe(p)}`)).files)),u=o.map(({name:p})=>[p,p]),f=r(Q,{children:[
r(dt,{label:"Open a running source",value:"",set:p=>dn(a(p)),among:[["","Running source\u2026"],...u]}),r(al,{needs:"engineer",label:"Open files\u2026",several:!0,take:p=>dn(p.then(Aa).then(ml))}),r(Z,
{needs:"engineer",run:ip,children:"New\u2026"})]});return r(oe,{title:"Source",tools:f,children:[!l&&r(re,{children:"Open a source that is running, or files from this computer, or write a new module. \
Nothing changes in the plant until you have seen the plan and loaded it."}),l&&r("div",{class:"tools files",children:[r("div",{class:"tabs",children:e.files.map(({name:p})=>r("button",{type:"button","\
aria-current":p===l.name||void 0,onClick:()=>n(p),children:ze(p)},p))}),e.files.length>1&&r(Wn,{label:"Only included",value:!l.loaded,set:p=>i({loaded:!p},e.edited)}),!kr(l)&&r("button",{type:"button",
onClick:()=>qo(ze(l.name),l.text),children:"Save a copy"})]}),l&&kr(l)&&r(re,{children:"A built module cannot be edited."}),l&&!kr(l)&&r(sp,{file:l,edit:p=>i({text:p,bytes:void 0},!0)},l.name)]})}var ap=[["","finish on the old code"],["--at-any-label","move at any label"],["--at","move at these labels"]],up=[["","take changed initial values"],["--data keep","all stay"],["--data reset","all sta\
rt afresh"],["--only code","load only the code"],["--only data","load only the data"]];function $a(){let[e,t]=[he(ut),he(wr)],n=o=>({value:t[o],set:l=>wr.set({...t,[o]:l})});return r("div",{class:"fie\
lds options",children:[go(e)&&r(Ct,{label:"Module",value:e.module,set:o=>ut.set({...e,module:o})}),r(Te,{label:"Calls in progress",children:r(dt,{label:"Calls in progress",among:ap,...n("move")})}),t.
move==="--at"&&r(Ct,{label:"Labels",hint:"TOP, FILL",...n("labels")}),r(Te,{label:"Live values",children:r(dt,{label:"Live values",among:up,...n("data")})}),r(Ct,{label:"Wait until a job is at a label",
hint:"at once, or as 1:TOP",...n("when")}),r(Wn,{label:"On trial",...n("onTrial")}),t.onTrial&&r(Ct,{label:"Length of the trial",...n("trial")})]})}var cp=40;async function fp(e,t){let{sources:n}=await ce("source"),o=async v=>(await ce(`source -- ${fe(v)}`)).files,l=/\.casl$/i.test(e)&&n.find(({name:v})=>v.toLowerCase()===qn(e).toLowerCase());if(l)
return(await o(l.name))[0];let i=v=>ze(v)===ze(e),a=n.filter(({files:v})=>v.some(i)),u=a.filter(({name:v})=>v.toLowerCase()===t.toLowerCase()),f=(await Promise.all((u.length>0?u:a).map(({name:v})=>o(v)))).
flat(),[p,h]=[f.filter(({name:v})=>i(v)),f.filter(({name:v})=>v===e)],g=h.length>0?h:p;if(new Set(g.map(v=>v.text)).size>1)throw new Error(`The running modules have different files called ${ze(e)}. Op\
en the one that you mean, together with the source.`);return g[0]}async function pp(e,t){let n=e.files.map(({name:i,text:a,bytes:u})=>[i,vr(u??yr(a))]),[o,l]=[Object.fromEntries(n),new Set];for(let i=1;;i++)
try{return{planned:await ce(`${t} --dry-run`,{files:o}),files:o,borrowed:[...l]}}catch(a){if(!(a instanceof Vn)||a.missing.length===0||i===cp)throw a;for(let u of a.missing){let f=n.find(([h])=>ze(h)===
ze(u))?.[1],p=f===void 0?await fp(u,e.module):void 0;if(p)l.add(ze(u));else if(f===void 0)throw new Error(`${a.message.trimEnd()}

Open ${ze(u)} too, together with the source.`);o[u]=f??vr(yr(p?.text??""))}}}async function La(e,t,n){let o=await pp(e,pe(Tr(e,t),pl(t))),l=u=>n.some(f=>f.toLowerCase()===u.toLowerCase()),i=e.files.some(
u=>u.loaded&&Sr(u)),a="";for(let u of e.files.filter(f=>f.loaded||i&&l(qn(f.name)))){let f=u===go(e)&&e.module.trim()||qn(u.name);if(Sr(u)||l(f)){let p=ce(pe("diff",yi(u),wi(e)),{files:o.files});a+=await p.
then(({diff:h})=>h,h=>`${h.message.trimEnd()}
`)}else a+=`${f} is a new module.
`}return{...o,draft:e,options:t,difference:a}}async function Da({draft:e,options:t,files:n},o){let{text:l}=await ce(`${Tr(e,t)} --rehearse ${fe(o.trim())}`,{files:n});return l.slice(Math.max(0,l.search(
/^Rehears/m)))}var dl=new We(void 0);function mp({draft:e,options:t,files:n,planned:o}){let l=pe(Tr(e,t),pl(t)),i=async()=>{wt(await ce(l,{files:n,generation:o.generation})),dl.set(void 0),ut.value===e&&ut.set({...e,
edited:!1})},a=t.onTrial?`It is rolled back after ${t.trial}, or if a job faults in it, unless you confirm it.`:"It stays until someone rolls it back.",u=r(Q,{children:[r(br,{text:o.text}),r("p",{children:[
a," The files on the controller's disk stay as they are."]})]});St({title:"Load this into the running plant?",verb:t.onTrial?"Load on trial":"Load",body:u,work:i})}function dp({of:e}){let[t,n]=U("1200"),
[o,l]=U(),a=r(Q,{children:[r(Ct,{label:"Beats",value:t,set:n}),r(Z,{needs:"engineer",run:()=>(l({of:e,text:"Rehearsing\u2026"}),Da(e,t).then(p=>l({of:e,text:p}),p=>l({of:e,error:yt(p)}))),children:"Re\
hearse"})]}),{text:u,error:f}=o?.of===e?o:{text:void 0,error:void 0};return r(oe,{title:"Rehearsal",tools:a,class:"rehearsal",children:[r(ee,{text:f}),u?r(br,{text:u,label:"What the rehearsal found"}):
r(re,{children:"Two copies of the plant run ahead, with and without the change. No device is touched."})]})}function hp(){let{reply:e,error:t}=Se("jobs --old --limit 12");return r(oe,{title:"Jobs on o\
ld code",tools:!!e?.total&&r("b",{class:"live",children:pt(e.total,"job")}),children:[r(ee,{text:t}),e?.total===0&&r("p",{class:"quiet live",children:"None: every job is on the current code."}),r("ul",
{class:"lines live",children:e?.jobs.map(n=>r("li",{children:[r(zn,{of:n}),": ",n.old_code.join("; ")]},n.job))})]})}function Oa(){let[e,t,n,o]=[he(ut),he(wr),he(dl),Be()],[l,i]=U(),u=n?.draft===e&&n.
options===t&&n.planned.generation===o?.generation?n:void 0,f=async()=>{dl.set(void 0),i(void 0),await La(e,t,o?.modules??[]).then(g=>dl.set(g),g=>i({file:e.files[0]?.name,text:yt(g)}))},p=go(e)&&o?.modules.
find(g=>g===e.module),h=r(Q,{children:[p&&r(Z,{needs:"engineer",run:()=>Un(`Unload ${p}?`,"Unload",`unload ${fe(p)}`),children:"Unload\u2026"}),r(Z,{needs:"engineer",primary:!u,unless:!e.files.some(g=>g.
loaded)&&"No source is open",run:f,children:"Show the plan"}),r(Z,{needs:"engineer",primary:!!u,unless:!u&&"See the plan first"||u?.planned.outcome==="unchanged"&&"It changes nothing",run:()=>u&&mp(u),
children:t.onTrial?"Load on trial\u2026":"Load\u2026"})]});return r("div",{class:"change",children:[r("div",{class:"stack",children:[r(Ma,{}),u&&r(oe,{title:"Difference",children:[r(Ea,{text:u.difference}),
u.borrowed.length>0&&r(re,{children:["Taken from the running plant: ",u.borrowed.join(", "),"."]})]})]}),r("div",{class:"stack",children:[e.files.length>0&&r(oe,{title:"Load",tools:h,class:"load",children:[
r($a,{}),l?.file===e.files[0]?.name&&r(ee,{text:l?.text}),u&&r(br,{text:u.planned.text}),n&&!u&&r(re,{children:"The source, the options or the plant's generation have changed since the last plan."})]}),
u&&r(dp,{of:u}),r(hp,{})]})]})}function Si(){return r(Z,{needs:"engineer",run:()=>Un("Roll back the latest change?","Roll back","rollback"),children:"Roll back\u2026"})}async function gp({name:e,sha256:t}){ml(xr(qn(e),(await ce(`so\
urce --sha256 ${t}`)).files)),Bn("change")}function _p({record:e,isRunning:t}){return r("tr",{children:[r("th",{scope:"row",children:[e.generation," ",t&&r(Ne,{kind:"plain",children:"running"})]}),r("\
td",{children:[Pn(e.time),r("div",{class:"faint",children:e.who})]}),r("td",{children:[r(G,{of:e.command}),r("div",{class:"faint",children:r(G,{of:e.note??""})})]}),r("td",{children:r("div",{class:"to\
ols",children:e.sources.map(n=>/\.csv$/i.test(n.name)?r(G,{of:n.name},n.name):r(Z,{needs:"viewer",run:()=>gp(n),children:[r(G,{of:n.name})," ",r("code",{class:"faint",children:n.sha256.slice(0,6)})]},
n.name))})})]})}function Ra(){let e=Be(),{reply:t,error:n}=Pt("history",`${e?.generation} ${!e?.trial}`),o=_n(25),l=t?.history.toReversed().slice(o.skip,o.skip+o.size);return r(oe,{title:"History",tools:r(
Si,{}),children:[r(ee,{text:n}),r(Ut,{class:"history",heads:["Generation","When and who","What","Sources"],children:l?.map(i=>r(_p,{record:i,isRunning:i.generation===e?.generation},i.generation))}),r(
bn,{page:o,total:t?.history.length})]})}function Fa(e){return e.idents[0]?`job ${e.job} (${e.idents[0]})`:`job ${e.job}`}function Ja(e,t,n,o,l){let i=r(Q,{children:[r("p",{children:l}),r(Te,{label:`Label of ${t?.sequence}`,children:r("selec\
t",{name:"label",required:!0,children:[r("option",{value:"",children:"Choose\u2026"}),t?.labels.map(a=>r("option",{children:a},a))]})})]});mt(`${n} ${Fa(e)}?`,n,i,a=>`${o} ${e.job} ${a("label")}`)}function bp(e){
let t=r("p",{children:["It ends where it is, in ",r(G,{of:e.sequence}),", and cannot be continued. ",r("b",{children:"Its outputs stay as they are:"})," ","a valve that it has opened stays open."]});mt(
`Kill ${Fa(e)}?`,"Kill",t,`kill ${e.job}`)}function Na({job:e,steered:t}){let[n,o]=[e.calls[0],e.calls.at(-1)],l=e.state!=="HELD"&&"The job is not held",i=(p,h="")=>async function(){t(await xn(`${p} ${e.
job}${h}`))},a=p=>!p?.labels.length&&`${p?.sequence} has no labels`,u="It leaves every call that it is in, and goes on from the label. Outputs stay as they are.",f="It skips to the label, and goes on \
from there. Outputs stay as they are.";return r("div",{class:"tools",children:[r(Z,{needs:"operator",unless:e.state==="HELD"&&"The job is held",run:i("hold"),children:"Hold"}),r(Z,{needs:"operator",unless:l,
run:i("step"),children:"Step a phase"}),r(Z,{needs:"operator",unless:l,run:i("step"," --line"),children:"Step a line"}),r(Z,{needs:"operator",unless:l,run:i("continue"),children:"Continue"}),r("span",
{class:"gap"}),r(Z,{needs:"operator",unless:e.state!=="DELAYED"&&l||a(o),run:()=>Ja(e,o,"Step on","stepon",f),children:"Step on\u2026"}),r(Z,{needs:"operator",unless:a(n),run:()=>Ja(e,n,"Divert","dive\
rt",u),children:"Divert\u2026"}),r(Z,{needs:"operator",run:()=>bp(e),children:"Kill\u2026"})]})}function jo(e,t){let[n,o]=U({}),l=Le(void 0),i=`${he(lt).epoch} ${t} ${e}`;return _i(async()=>{let a=l.current?.key===i?l.current.log:void 0;try{let u=await ce(pe(`log --last ${t}`,a&&`--after ${a.last_entry}`,
e)),f=[...a?.entries??[],...u.entries].slice(-t);l.current={key:i,log:{entries:f,last_entry:u.last_entry,warning:u.warning??a?.warning??null}},(!a||u.entries.length>0)&&o({reply:l.current.log})}catch(u){
l.current=void 0,o({error:yt(u)})}},[i,Be()?.last_entry]),n}var ki="jobs --asking --limit 6",vp={INT:"a whole number",NUM:"a number",MESS:"text",PLAD:"a tag",key:"one key"};function yp({job:e,question:t}){let[n,o]=U(""),[l,i]=U(),[a,u]=U(!1),f=_r("operator"),p=async()=>{
u(!0);try{wt(await ce(`answer ${e.job} ${fe(n)}`))}catch(h){i(yt(h)),u(!1)}};return r("form",{class:"question",onSubmit:h=>{h.preventDefault(),a||p()},children:[r("p",{class:"live",children:[r(zn,{of:e}),
" asks: ",r(G,{of:t.prompt})]}),r("div",{class:"tools",title:f,children:[r("input",{"aria-label":`Answer to job ${e.job}`,placeholder:vp[t.wants]??t.wants,disabled:f!==void 0,value:n,onInput:h=>o(h.currentTarget.
value),...At}),r("button",{type:"submit",class:"primary",disabled:f!==void 0||a,children:"Answer"})]}),r(ee,{text:l})]})}function xi({job:e}){return e.question&&r(yp,{job:e,question:e.question},`${e.question.
id} ${e.question.prompt}`)}function Ia(){let{reply:e,error:t}=Se(ki),n=e?e.total-e.jobs.length:0;return r(oe,{title:"Questions",class:"questions",children:[r(ee,{text:t}),e?.total===0&&r(re,{children:"\
No job is asking."}),e?.jobs.map(o=>r(xi,{job:o},o.job)),n>0&&r(re,{children:[n.toLocaleString("en")," more are among the waiting jobs."]})]})}function Ti({number:e,job:t}){let{reply:n,error:o}=jo(`--job ${e} --kind report,message,alarm --since 24h`,60);return r(oe,{title:"Dialogue",children:[r(ee,{text:o}),t&&r(xi,{job:t}),r(gn,{label:"What\
 the job has written",class:"dialogue",children:r("pre",{children:n?.entries.map(l=>l.kind==="report"?r(G,{of:l.text},l.id):r("span",{class:"written",children:[r("time",{children:En(l.time)})," ",l.kind===
"alarm"&&r("b",{children:"ALARM "}),r(G,{of:l.text})]},l.id))})})]})}var Va=120,wp={ArrowUp:-1,ArrowDown:1,PageUp:-15,PageDown:15,Home:-1e9,End:1e9};function Ha({file:e,goal:t,goalKey:n,next:o,callers:l,breakpoints:i,toggle:a,browse:u}){let f=po(()=>e.text.replace(/\n$/,
"").split(`
`),[e.text]),p=po(()=>new Set([...e.statements,...Object.keys(e.labels).map(Number)]),[e]),h=Le(null),[g,v]=U(1),[b,x]=U(1),C=Le(!1),k=L=>(L.firstElementChild?.clientHeight??0)/f.length,M=L=>v(Math.round(
(L.scrollTop+L.clientHeight/2)/k(L)/20)*20),w=L=>{let I=h.current;if(!I)return;let[V,P]=[k(I),(L-1)*k(I)];P>I.scrollTop+2*V&&P<I.scrollTop+I.clientHeight-3*V||(I.scrollTop=P-I.clientHeight/2),M(I),x(L)};
zt(()=>{t&&w(t)},[t,n,e.text]),zt(()=>{C.current&&h.current?.querySelector("[tabindex='0']")?.focus({preventScroll:!0}),C.current=!1},[b]);let $=L=>{let I=wp[L.key];I!==void 0&&(L.preventDefault(),C.current=
!0,u(),w(Math.min(f.length,Math.max(1,b+I))))},T=Math.max(1,Math.min(g,f.length)-Va),K=f.slice(T-1,g+Va),J=Math.min(Math.max(b,T),T+K.length-1),te=(L,I)=>{let[V,P]=[i.has(I),I===o],B=a!==void 0&&(V||p.
has(I)),D=/^(?:[^"%]|"[^"]*")*(?=%)/.exec(L.slice(0,1e3))?.[0].length??L.length;return r("div",{class:P?"next":l.includes(I)?"caller":void 0,"aria-current":P?"step":void 0,children:[r("button",{type:"\
button","aria-label":`Breakpoint at line ${I}`,"aria-pressed":V,"aria-disabled":!B,tabIndex:I===J?0:-1,onKeyDown:$,onClick:()=>{x(I),B&&a(I)},children:I}),r("code",{children:[at(L.slice(0,D)),r("i",{children:at(
L.slice(D))})]})]},I)};return r("section",{ref:h,class:"listing","aria-label":e.name,onScroll:L=>M(L.currentTarget),onWheel:u,onTouchMove:u,onPointerDown:L=>L.target===L.currentTarget&&u(),children:r(
"div",{style:{"--lines":f.length,"--before":T-1},children:K.map((L,I)=>te(L,T+I))})})}function Ei({sequence:e,version:t,old:n,file:o,line:l}){return{sequence:e,old:n?t:void 0,file:o,line:l}}function Sp(e,t){return(e.old===void 0?!t.old:t.sequence===e.sequence&&t.version===e.old)&&t.file===
e.file}function kp(e,t){let n=new Map;for(let o of t.breakpoints)if("label"in o)for(let[l,i]of Object.entries(e.labels))i===o.label&&n.set(Number(l),i);else o.file===ze(e.name)&&n.set(o.line,`--line ${fe(
`${o.file}:${o.line}`)}`);return n}function Xa({job:e,pinned:t,pin:n}){let o=e.calls.at(-1),l=t??(o&&Ei(o)),i=l&&pe(`source --sequence ${l.sequence}`,l.old!==void 0&&`--version ${l.old}`),{reply:a,error:u,
of:f}=Pt(i,e.generation),p=a?.files.find(k=>k.name===l?.file)??a?.files[0],h=f===i&&a?.generation===e.generation,g=e.calls.filter(k=>h&&l&&Sp(l,k)),v=p?kp(p,e):new Map,b=_r("operator")===void 0&&h,x=k=>{
let M=v.get(k),w=fe(`${ze(p?.name??"")}:${k}`);xn(M?`unbreak ${e.job} ${M}`:`break ${e.job} --line ${w}`)},C=r(Q,{children:[l?.old!==void 0&&r(Ne,{kind:"plain",children:`OLD: version ${l.old}`}),r(dt,
{label:"File",value:p?.name??"",set:k=>l&&n({...l,file:k,line:1}),among:a?.files.map(({name:k})=>[k,ze(k)])??[]}),r(Wn,{label:"Follow the job",value:!t,set:k=>n(k?void 0:l)})]});return r(oe,{title:"So\
urce",tools:C,class:"source",children:[r(ee,{text:u}),a?.files.length===0&&r(ee,{text:"This module was built without its source."}),p&&r(Ha,{file:p,goal:h?l?.line:void 0,goalKey:t,next:o&&g.includes(o)?
o.line:void 0,callers:g.filter(k=>k!==o).map(k=>k.line),breakpoints:v,toggle:b?x:void 0,browse:()=>t||l&&n({...l,line:0})})]})}var Wa=100;function xp({plist:e,name:t,field:n}){let{reply:o}=Pt(`plist ${e}`),l=t===e?`Instance of ${e}`:`${t}: instance of ${e}`;return o&&o.total>o.rows.length?r(Te,{label:l,children:r("input",{name:n,
type:"number",min:1,required:!0})}):r(Te,{label:l,children:r("select",{name:n,required:!0,children:[o?.rows.length!==1&&r("option",{value:"",children:"Choose\u2026"}),o?.rows.map(({instance:i,values:a})=>r(
"option",{value:i,children:`${e}(${i}): ${en(a.slice(0,3)).slice(0,60)}`},i))]})})}function Tp({of:{name:e,type:t,length:n,plist:o},field:l}){return o?r(xp,{plist:o,name:e,field:l}):r(Te,{label:n?`${e}\
: ${n} of ${t}, with commas between`:`${e}: ${t}`,children:r("input",{name:l,required:t!=="MESS",...At})})}function Ep({number:e}){let[t,n]=U(""),[o,l]=U(""),{reply:i,error:a}=Pt(pe(`sequences --limit\
 ${Wa}`,mn(t))),u=i?.sequences??[],f=u.find(h=>h.name===o),p=u.map(({name:h})=>[h,h]);return r(Q,{children:[r(ee,{text:a}),(t!==""||(i?.total??0)>Wa)&&r(Ct,{label:"Search sequences",value:t,set:n}),r(
Te,{label:"Sequence",children:r(dt,{label:"Sequence",value:f?.name??"",set:l,among:[["","Choose\u2026"],...p]})}),r("input",{type:"hidden",name:"sequence",value:f?JSON.stringify(f):""}),f?.parameters.
map((h,g)=>r(Tp,{of:h,field:String(g)},`${o} ${g}`)),r(Te,{label:"Job number",children:r("input",{name:"job",type:"number",min:1,placeholder:"the lowest that is free",defaultValue:e})})]})}async function Pp(e){
if(!e("sequence"))throw new Error("Choose a sequence.");let{name:t,parameters:n}=JSON.parse(e("sequence")),o=n.map((f,p)=>({...f,text:e(String(p))})),l=o.filter(f=>!f.plist).map(f=>f.length?f.text:fe(
f.text)),i=o.filter(f=>f.plist).map(f=>`${f.plist}(${f.text})`),a=l.length>0?`${t}(${l.join(", ")})`:t,u=await ce(pe("start",e("job"),a,i.join(", ")));wt(u),Bn("job",u.job)}function hl({number:e}){return r(
Z,{needs:"operator",run:()=>St({title:"Start a job",verb:"Start",body:r(Ep,{number:e}),work:Pp}),children:"Start a job\u2026"})}function jn(e){return e.kind==="valve"?["closed","open"]:["off","on"]}function Er(e){return e.position===null?`${hn(e.value,e.range)} ${e.unit}`.trim():e.kind==="valve"?e.position:jn(e)[e.value?1:0]}function Pr(e){
if(e.loop){let[n,o]=[hn(e.loop.setpoint,e.range),hn(e.output,e.loop.output_range)];return`${e.loop.auto?"auto":"manual"}, SP ${n}, out ${o}`}if(e.output===null)return"";if(e.position===null)return e.output===
e.value?"":`output ${hn(e.output,e.range)}`;let t=jn(e)[e.output?1:0];return t===Er(e)?"":`commanded ${t}`}function Cn({tag:e}){return r("span",{class:"live",children:e.good?Er(e):r("s",{title:"The la\
st good value",children:Er(e)})})}function Pi(e){return Object.entries(e).map(([t,n])=>[t,r(G,{of:en(n)},t)])}function Ba({changed:e}){let t=e.map(n=>[n.name,r(G,{of:`${en(n.old)} \u2192 ${en(n.new)}`},n.name)]);return r(oe,{title:"Ch\
anged by the step",children:e.length>0?r(zo,{pairs:t}):r(re,{children:"Nothing."})})}function za({job:e,show:t}){let n=e.calls.map((o,l)=>r("li",{children:[r("button",{type:"button",onClick:()=>t(o),children:[
r("b",{children:o.sequence})," ",o.plists.join(", ")," ",o.old&&r(Ne,{kind:"plain",children:`OLD: version ${o.version}`}),r("span",{class:"faint live",children:`${ze(o.file)}:${o.line}`})]}),r(zo,{pairs:Pi(
o.variables)})]},l));return r(oe,{title:"Calls and variables",children:r("ol",{class:"calls",children:n.reverse()})})}function Ua({job:e}){let t=[...e.delay_ms===null?[]:[`delay ends in ${Tn(e.delay_ms)}`],
...e.calls.flatMap(o=>o.timeout?[`timeout of ${o.sequence} ${o.timeout}`]:[]),...e.armed],n=e.breakpoints.length>0&&r(Z,{needs:"operator",run:()=>xn(`unbreak ${e.job}`),children:"Clear breakpoints"});
return r(oe,{title:"Timers and checks",tools:n,children:[t.length===0&&r(re,{children:"None."}),r("ul",{class:"lines live",children:t.map((o,l)=>r("li",{children:o},l))})]})}function qa({names:e}){let{
reply:t,error:n}=Se(e.length>0?`tag -- ${e.map(fe).join(" ")}`:void 0);return e.length===0?null:r(oe,{title:"Tags",children:[r(ee,{text:n}),r("dl",{class:"pairs",children:t?.tags.map(o=>r("div",{title:o.
description,children:[r("dt",{children:r("a",{href:se("plant",o.name),children:o.name})}),r("dd",{children:[r(An,{tag:o})," ",r(Cn,{tag:o})]})]},o.name))})]})}function ja({job:e}){return r(oe,{title:"\
Data and registers",children:r(zo,{pairs:[...Pi(e.data),...Pi(e.registers)]})})}function Ap({job:e}){let[t,n]=U(),[o,l]=U(),i=u=>{n(void 0),l(u)},a=[e.waits_for,...e.old_code].filter(Boolean).join("; ");return r("div",{class:"job",children:[r("section",{class:"panel head","aria-l\
abel":"The job",children:[r("h2",{class:"cut",children:["Job ",e.job," ",r("span",{class:"live",children:r(G,{of:e.idents.filter(Boolean).join(" \xB7 ")})})]}),r(Na,{job:e,steered:i}),r("p",{class:"li\
ve",children:[r(ul,{job:e})," ",e.old_code.length>0&&r(Ne,{kind:"plain",children:"OLD"})," ",r(G,{of:a})]})]}),r("div",{class:"stack wide",children:[r(Xa,{job:e,pinned:t,pin:n}),r(Ti,{number:e.job,job:e})]}),
r("div",{class:"narrow",children:[e.state==="HELD"&&o?.line===e.line&&o.changed&&r(Ba,{changed:o.changed}),r(za,{job:e,show:u=>n(Ei(u))}),r(Ua,{job:e}),r(qa,{names:e.tags}),r(ja,{job:e})]})]})}function Ga({
path:e}){let t=Number(e[0])||0,{reply:n,error:o}=Se(`job ${t}`);return n?r(Ap,{job:n}):r("div",{class:"stack",children:[r(oe,{title:`Job ${t}`,tools:o&&r(hl,{number:t}),children:o?.includes("FREE")?r(
"p",{class:"quiet live",children:"This job is FREE."}):r(ee,{text:o})}),o?.includes("FREE")&&r(Ti,{number:t})]})}var Qa=100,Cp=250,Ai=[{name:"messages",title:"Messages",kinds:"message,notice,alarm"},{name:"reports",title:"Batch reports",kinds:"report"},{name:"alarms",title:"Past alarms",kinds:"alarm"},{name:"com\
mands",title:"Audit trail",kinds:"command"}];function Mp({filter:e,asReports:t}){let[n,o]=U([]),{reply:l,error:i}=jo(pe(n.length>0&&`--before ${n.at(-1)}`,e),Qa),a=l?.entries??[],u=a.length===Qa?a[0]:
void 0;return r(Q,{children:[r(ee,{text:i??l?.warning}),l?.entries.length===0&&r(re,{children:"Nothing is found."}),a.length>0&&(t?r(Ta,{entries:a}):r(xa,{entries:a})),(u||n.length>0)&&r("div",{class:"\
pager",children:[r("button",{type:"button","aria-disabled":n.length===0,onClick:()=>o(n.slice(0,-1)),children:"Newer"}),r("button",{type:"button","aria-disabled":!u,onClick:()=>u&&o([...n,u.id]),children:"\
Older"})]})]})}function Ka({path:[e]}){let t=Ai.find(k=>k.name===e)??Ai[0],[n,o]=U(""),[l,i]=U(""),[a,u]=U(""),[f,p]=U(""),h=pe(ft("job",l),ft("since",a),ft("until",f),mn(n)),[g,v]=U(h);Ge(()=>{let k=setTimeout(
()=>v(h),Cp);return()=>clearTimeout(k)},[h]);let b=pe(`--kind ${t.kinds}`,g),x=async()=>qo(`${t.name}.csv`,(await ce(pe(`log --csv --kind ${t.kinds}`,h))).csv),C=r("nav",{class:"tabs","aria-label":"Pa\
rts of the log",children:Ai.map(({name:k,title:M})=>r("a",{href:se("log",k),"aria-current":k===t.name?"page":void 0,children:M},k))});return r(oe,{title:"Log",tools:C,children:[r("div",{class:"fields \
filters",children:[r(Ct,{label:"Search",value:n,set:o}),r(Ct,{label:"Job",value:l,set:i,hint:"any"}),r(Te,{label:"From",children:r("input",{type:"datetime-local",onInput:k=>u(k.currentTarget.value)})}),
r(Te,{label:"Until",children:r("input",{type:"datetime-local",onInput:k=>p(k.currentTarget.value)})}),r(Z,{needs:"viewer",run:x,children:"Export CSV"})]}),r(Mp,{filter:b,asReports:t.name==="reports"},
b)]})}function gl(e){return r("section",{class:"panel tile","aria-label":e.title,children:[r("h2",{children:e.title}),r("p",{class:"figure live",children:e.figure}),r("p",{class:"live",children:e.children})]})}
function Ya(){let e=Be(),t=Se("tags --forced --limit 1").reply?.total??0;if(!e)return r("div",{class:"tiles"});let{beat_us:n,lateness_us:o,heartbeat_ms:l,missed_beats:i,old_versions:a,checkpoint:u}=e,
f=(n?.p99??0)/l/10;return r("div",{class:"tiles",children:[r(gl,{title:"Heartbeat",figure:`${l} ms`,children:[i>0?r("b",{children:[pt(i,"beat")," missed"]}):"No beat missed"," in"," ",Tn(e.elapsed_ms)]}),
r(gl,{title:"Time used",figure:f<80?`${f.toFixed(1)}%`:r(Ne,{kind:"care",children:`HIGH: ${Math.round(f)}%`}),children:["99th percentile: ",il(n?.p99??0)," a beat, ",il(o?.p99??0)," late"]}),r(gl,{title:"\
Generation",figure:r("a",{href:se("history"),children:e.generation}),children:[pt(e.modules.length,"module"),a>0&&`, ${pt(a,"old version")} in use`,u&&`. Checkpoint ${Tn(Math.max(1e3,u.age_ms))} old`]}),
r(gl,{title:"Jobs in use",figure:e.jobs.toLocaleString("en"),children:[`${e.active_jobs.toLocaleString("en")} active. `,t>0?r(Ne,{kind:"forced",children:`${pt(t,"tag")} FORCED`}):"No tag is forced"]})]})}
function Za(){let{reply:e,error:t}=Se("io");return r(oe,{title:"Devices",children:[r(ee,{text:t}),e?.devices.length===0&&r(re,{children:["None: ",e.text,"."]}),!!e?.devices.length&&r(Ut,{class:"device\
s",heads:["Device","State","Round trip","Errors","Last error"],children:e.devices.map(n=>r("tr",{children:[r("th",{scope:"row",title:n.line,children:n.name}),r("td",{class:"live",children:n.state==="f\
ailed"?r(Ne,{kind:"bad",children:"FAILED"}):n.state}),r("td",{class:"live",children:n.round_trip_us!==null&&il(n.round_trip_us)}),r("td",{class:"live",children:n.errors}),r("td",{children:r(G,{of:n.last_error??
""})})]},n.name))})]})}var $p=[["","All jobs"],["--in active","Active"],["--in delayed","Delayed"],["--in held","Held"],["--in waiting","Waiting"],["--old","On old code"]];function Lp({job:e}){return r("tr",{children:[r("th",
{scope:"row",children:r("a",{class:"cover",href:se("job",e.job),"aria-label":`Job ${e.job}`,children:e.job})}),e.idents.map((t,n)=>r("td",{class:"live",title:t,children:r(G,{of:t})},n)),r("td",{class:"\
live",children:r(ul,{job:e})}),r("td",{class:"live",title:e.old_code.join(`
`)||void 0,children:[e.old_code.length>0&&r(Ne,{kind:"plain",children:"OLD"})," ",e.sequence," ",r("span",{class:"faint",children:e.label})]}),r("td",{class:"live",title:e.waits_for??void 0,children:r(
G,{of:e.waits_for??""})})]})}function eu(){let[e,t]=U(""),[n,o]=U(""),l=pe(n,mn(e)),i=_n(25,l),{reply:a,error:u}=Se(pe("jobs",i.options,l));return r(oe,{title:"Jobs",tools:r(Q,{children:[r(Uo,{label:"\
Search jobs",value:e,set:t}),r(dt,{label:"Which jobs",value:n,set:o,among:$p}),r(hl,{})]}),children:[r(ee,{text:u}),r(Ut,{class:"jobs steady",heads:["Job","Ident 1","Ident 2","State","Sequence","Waits\
 for"],children:a?.jobs.map(p=>r(Lp,{job:p},p.job))}),a?.total===0&&r(re,{children:l?"No such jobs.":"Every job is free."}),r(bn,{page:i,total:a?.total})]})}var tu=5;function Dp(){let{reply:e,error:t}=Se(`alarms --limit ${tu}`),n=e&&e.total>tu&&r("a",{href:se("alarms"),children:["All ",e.total.toLocaleString("en")]});return r(oe,{title:"Alarms",tools:n,children:[
r(ee,{text:t}),e&&r(fl,{alarms:e.alarms,brief:!0})]})}function Op(){let{reply:e,error:t}=jo("--kind message",6);return r(oe,{title:"Messages",tools:r("a",{href:se("log"),children:"The log"}),children:[
r(ee,{text:t}),e?.entries.length===0&&r(re,{children:"None yet."}),r("ul",{class:"messages",children:e?.entries.toReversed().map(n=>r("li",{children:[r("time",{children:En(n.time)}),r("span",{class:"c\
lamped",children:[r(zn,{of:n})," ",r(G,{of:n.text})]})]},n.id))})]})}function nu(){return r("div",{class:"overview",children:[r(Ya,{}),r("div",{class:"stack wide",children:[r(eu,{}),r(Op,{}),r(Za,{})]}),
r("div",{class:"stack narrow",children:[r(Ia,{}),r(Dp,{})]})]})}var Rp="uplot",Jp="u-hz",Fp="u-vt",Np="u-title",Ip="u-wrap",Vp="u-under",Hp="u-over",Xp="u-axis",vo="u-off",Wp="u-select",Bp="u-cursor-x",zp="u-cursor-y",Up="u-cursor-pt",qp="u-legend",jp="u-live",Gp="\
u-inline",Qp="u-series",Kp="u-marker",ou="u-label",Yp="u-value",Cr="width",Mr="height";var ru="bottom",Go="left",Ci="right",Ui="#000",lu=Ui+"0",Mi="mousemove",iu="mousedown",$i="mouseup",su="mouseenter",au="mouseleave",uu="dblclick",Zp="resize",em="scroll",cu="change",wl="dppxchange",qi="\
--",nr=typeof window<"u",Ji=nr?document:null,Ko=nr?window:null,tm=nr?navigator:null,ve,_l;function Fi(){let e=devicePixelRatio;ve!=e&&(ve=e,_l&&Ii(cu,_l,Fi),_l=matchMedia(`(min-resolution: ${ve-.001}d\
ppx) and (max-resolution: ${ve+.001}dppx)`),yo(cu,_l,Fi),Ko.dispatchEvent(new CustomEvent(wl)))}function Jt(e,t){if(t!=null){let n=e.classList;!n.contains(t)&&n.add(t)}}function Ni(e,t){let n=e.classList;
n.contains(t)&&n.remove(t)}function De(e,t,n){e.style[t]=n+"px"}function tn(e,t,n,o){let l=Ji.createElement(e);return t!=null&&Jt(l,t),n?.insertBefore(l,o),l}function qt(e,t){return tn("div",e,t)}var fu=new WeakMap;
function vn(e,t,n,o,l){let i="translate("+t+"px,"+n+"px)",a=fu.get(e);i!=a&&(e.style.transform=i,fu.set(e,i),t<0||n<0||t>o||n>l?Jt(e,vo):Ni(e,vo))}var pu=new WeakMap;function mu(e,t,n){let o=t+n,l=pu.
get(e);o!=l&&(pu.set(e,o),e.style.background=t,e.style.borderColor=n)}var du=new WeakMap;function hu(e,t,n,o){let l=t+""+n,i=du.get(e);l!=i&&(du.set(e,l),e.style.height=n+"px",e.style.width=t+"px",e.style.
marginLeft=o?-t/2+"px":0,e.style.marginTop=o?-n/2+"px":0)}var ji={passive:!0},nm={...ji,capture:!0};function yo(e,t,n,o){t.addEventListener(e,n,o?nm:ji)}function Ii(e,t,n,o){t.removeEventListener(e,n,
ji)}nr&&Fi();function nn(e,t,n,o){let l;n=n||0,o=o||t.length-1;let i=o<=2147483647;for(;o-n>1;)l=i?n+o>>1:Ft((n+o)/2),t[l]<e?n=l:o=l;return e-t[n]<=t[o]-e?n:o}function Wu(e){return(n,o,l)=>{let i=-1,a=-1;
for(let u=o;u<=l;u++)if(e(n[u])){i=u;break}for(let u=l;u>=o;u--)if(e(n[u])){a=u;break}return[i,a]}}var Bu=e=>e!=null,zu=e=>e!=null&&e>0,xl=Wu(Bu),om=Wu(zu);function rm(e,t,n,o=0,l=!1){let i=l?om:xl,a=l?
zu:Bu;[t,n]=i(e,t,n);let u=e[t],f=e[t];if(t>-1)if(o==1)u=e[t],f=e[n];else if(o==-1)u=e[n],f=e[t];else for(let p=t;p<=n;p++){let h=e[p];a(h)&&(h<u?u=h:h>f&&(f=h))}return[u??Ee,f??-Ee]}function Tl(e,t,n,o){
let l=bu(e),i=bu(t);e==t&&(l==-1?(e*=n,t/=n):(e/=n,t*=n));let a=n==10?Mn:Uu,u=l==1?Ft:jt,f=i==1?jt:Ft,p=u(a(Ke(e))),h=f(a(Ke(t))),g=Yo(n,p),v=Yo(n,h);return n==10&&(p<0&&(g=Pe(g,-p)),h<0&&(v=Pe(v,-h))),
o||n==2?(e=g*l,t=v*i):(e=Qu(e,g),t=El(t,v)),[e,t]}function Gi(e,t,n,o){let l=Tl(e,t,n,o);return e==0&&(l[0]=0),t==0&&(l[1]=0),l}var Qi=.1,gu={mode:3,pad:Qi},Lr={pad:0,soft:null,mode:0},lm={min:Lr,max:Lr};
function Sl(e,t,n,o){return Pl(n)?_u(e,t,n):(Lr.pad=n,Lr.soft=o?0:null,Lr.mode=o?3:0,_u(e,t,lm))}function ge(e,t){return e??t}function im(e,t,n){for(t=ge(t,0),n=ge(n,e.length-1);t<=n;){if(e[t]!=null)return!0;
t++}return!1}function _u(e,t,n){let o=n.min,l=n.max,i=ge(o.pad,0),a=ge(l.pad,0),u=ge(o.hard,-Ee),f=ge(l.hard,Ee),p=ge(o.soft,Ee),h=ge(l.soft,-Ee),g=ge(o.mode,0),v=ge(l.mode,0),b=t-e,x=Mn(b),C=kt(Ke(e),
Ke(t)),k=Mn(C),M=Ke(k-x);(b<1e-24||M>10)&&(b=0,(e==0||t==0)&&(b=1e-24,g==2&&p!=Ee&&(i=0),v==2&&h!=-Ee&&(a=0)));let w=b||C||1e3,$=Mn(w),T=Yo(10,Ft($)),K=w*(b==0?e==0?.1:1:i),J=Pe(Qu(e-K,T/10),24),te=e>=
p&&(g==1||g==3&&J<=p||g==2&&J>=p)?p:Ee,L=kt(u,J<te&&e>=te?te:on(te,J)),I=w*(b==0?t==0?.1:1:a),V=Pe(El(t+I,T/10),24),P=t<=h&&(v==1||v==3&&V>=h||v==2&&V<=h)?h:-Ee,B=on(f,V>P&&t<=P?P:kt(P,V));return L==B&&
L==0&&(B=100),[L,B]}var sm=new Intl.NumberFormat(nr?tm.language:"en-US"),Ki=e=>sm.format(e),Nt=Math,yl=Nt.PI,Ke=Nt.abs,Ft=Nt.floor,Qe=Nt.round,jt=Nt.ceil,on=Nt.min,kt=Nt.max,Yo=Nt.pow,bu=Nt.sign,Mn=Nt.
log10,Uu=Nt.log2,am=(e,t=1)=>Nt.sinh(e)*t,Li=(e,t=1)=>Nt.asinh(e/t),Ee=1/0;function vu(e){return(Mn((e^e>>31)-(e>>31))|0)+1}function Vi(e,t,n){return on(kt(e,t),n)}function qu(e){return typeof e=="fun\
ction"}function ae(e){return qu(e)?e:()=>e}var um=()=>{},ju=e=>e,Gu=(e,t)=>t,cm=e=>null,yu=e=>!0,wu=(e,t)=>e==t,fm=/\.\d*?(?=9{6,}|0{6,})/gm,wo=e=>{if(Yu(e)||Qn.has(e))return e;let t=`${e}`,n=t.match(
fm);if(n==null)return e;let o=n[0].length-1;if(t.indexOf("e-")!=-1){let[l,i]=t.split("e");return+`${wo(l)}e${i}`}return Pe(e,o)};function _o(e,t){return wo(Pe(wo(e/t))*t)}function El(e,t){return wo(jt(
wo(e/t))*t)}function Qu(e,t){return wo(Ft(wo(e/t))*t)}function Pe(e,t=0){if(Yu(e))return e;let n=10**t,o=e*n*(1+Number.EPSILON);return Qe(o)/n}var Qn=new Map;function Ku(e){return((""+e).split(".")[1]||
"").length}function Or(e,t,n,o){let l=[],i=o.map(Ku);for(let a=t;a<n;a++){let u=Ke(a),f=Pe(Yo(e,a),u);for(let p=0;p<o.length;p++){let h=e==10?+`${o[p]}e${a}`:o[p]*f,g=(a>=0?0:u)+(a>=i[p]?0:i[p]),v=e==
10?h:Pe(h,g);l.push(v),Qn.set(v,g)}}return l}var Dr={},Yi=[],Zo=[null,null],Gn=Array.isArray,Yu=Number.isInteger,pm=e=>e===void 0;function Su(e){return typeof e=="string"}function Pl(e){let t=!1;if(e!=
null){let n=e.constructor;t=n==null||n==Object}return t}function mm(e){return e!=null&&typeof e=="object"}var dm=Object.getPrototypeOf(Uint8Array),Zu="__proto__";function er(e,t=Pl){let n;if(Gn(e)){let o=e.
find(l=>l!=null);if(Gn(o)||t(o)){n=Array(e.length);for(let l=0;l<e.length;l++)n[l]=er(e[l],t)}else n=e.slice()}else if(e instanceof dm)n=e.slice();else if(t(e)){n={};for(let o in e)o!=Zu&&(n[o]=er(e[o],
t))}else n=e;return n}function Ue(e){let t=arguments;for(let n=1;n<t.length;n++){let o=t[n];for(let l in o)l!=Zu&&(Pl(e[l])?Ue(e[l],er(o[l])):e[l]=er(o[l]))}return e}var hm=0,gm=1,_m=2;function bm(e,t,n){
for(let o=0,l,i=-1;o<t.length;o++){let a=t[o];if(a>i){for(l=a-1;l>=0&&e[l]==null;)e[l--]=null;for(l=a+1;l<n&&e[l]==null;)e[i=l++]=null}}}function vm(e,t){if(Sm(e)){let a=e[0].slice();for(let u=1;u<e.length;u++)
a.push(...e[u].slice(1));return km(a[0])||(a=wm(a)),a}let n=new Set;for(let a=0;a<e.length;a++){let f=e[a][0],p=f.length;for(let h=0;h<p;h++)n.add(f[h])}let o=[Array.from(n).sort((a,u)=>a-u)],l=o[0].length,
i=new Map;for(let a=0;a<l;a++)i.set(o[0][a],a);for(let a=0;a<e.length;a++){let u=e[a],f=u[0];for(let p=1;p<u.length;p++){let h=u[p],g=Array(l).fill(void 0),v=t?t[a][p]:gm,b=[];for(let x=0;x<h.length;x++){
let C=h[x],k=i.get(f[x]);C===null?v!=hm&&(g[k]=C,v==_m&&b.push(k)):g[k]=C}bm(g,b,l),o.push(g)}}return o}var ym=typeof queueMicrotask>"u"?e=>Promise.resolve().then(e):queueMicrotask;function wm(e){let t=e[0],
n=t.length,o=Array(n);for(let i=0;i<o.length;i++)o[i]=i;o.sort((i,a)=>t[i]-t[a]);let l=[];for(let i=0;i<e.length;i++){let a=e[i],u=Array(n);for(let f=0;f<n;f++)u[f]=a[o[f]];l.push(u)}return l}function Sm(e){
let t=e[0][0],n=t.length;for(let o=1;o<e.length;o++){let l=e[o][0];if(l.length!=n)return!1;if(l!=t){for(let i=0;i<n;i++)if(l[i]!=t[i])return!1}}return!0}function km(e,t=100){let n=e.length;if(n<=1)return!0;
let o=0,l=n-1;for(;o<=l&&e[o]==null;)o++;for(;l>=o&&e[l]==null;)l--;if(l<=o)return!0;let i=kt(1,Ft((l-o+1)/t));for(let a=e[o],u=o+i;u<=l;u+=i){let f=e[u];if(f!=null){if(f<=a)return!1;a=f}}return!0}var ec=[
"January","February","March","April","May","June","July","August","September","October","November","December"],tc=["Sunday","Monday","Tuesday","Wednesday","Thursday","Friday","Saturday"];function nc(e){
return e.slice(0,3)}var xm=tc.map(nc),Tm=ec.map(nc),Em={MMMM:ec,MMM:Tm,WWWW:tc,WWW:xm};function Ar(e){return(e<10?"0":"")+e}function Pm(e){return(e<10?"00":e<100?"0":"")+e}var Am={YYYY:e=>e.getFullYear(),
YY:e=>(e.getFullYear()+"").slice(2),MMMM:(e,t)=>t.MMMM[e.getMonth()],MMM:(e,t)=>t.MMM[e.getMonth()],MM:e=>Ar(e.getMonth()+1),M:e=>e.getMonth()+1,DD:e=>Ar(e.getDate()),D:e=>e.getDate(),WWWW:(e,t)=>t.WWWW[e.
getDay()],WWW:(e,t)=>t.WWW[e.getDay()],HH:e=>Ar(e.getHours()),H:e=>e.getHours(),h:e=>{let t=e.getHours();return t==0?12:t>12?t-12:t},AA:e=>e.getHours()>=12?"PM":"AM",aa:e=>e.getHours()>=12?"pm":"am",a:e=>e.
getHours()>=12?"p":"a",mm:e=>Ar(e.getMinutes()),m:e=>e.getMinutes(),ss:e=>Ar(e.getSeconds()),s:e=>e.getSeconds(),fff:e=>Pm(e.getMilliseconds())};function Zi(e,t){t=t||Em;let n=[],o=/\{([a-z]+)\}|[^{]+/gi,
l;for(;l=o.exec(e);)n.push(l[0][0]=="{"?Am[l[1]]:l[0]);return i=>{let a="";for(let u=0;u<n.length;u++)a+=typeof n[u]=="string"?n[u]:n[u](i,t);return a}}var Cm=new Intl.DateTimeFormat().resolvedOptions().
timeZone;function Mm(e,t){let n;return t=="UTC"||t=="Etc/UTC"?n=new Date(+e+e.getTimezoneOffset()*6e4):t==Cm?n=e:(n=new Date(e.toLocaleString("en-US",{timeZone:t})),n.setMilliseconds(e.getMilliseconds())),
n}var oc=e=>e%1==0,kl=[1,2,2.5,5],$m=Or(10,-32,0,kl),rc=Or(10,0,32,kl),Lm=rc.filter(oc),bo=$m.concat(rc),es=`
`,lc="{YYYY}",ku=es+lc,ic="{M}/{D}",$r=es+ic,bl=$r+"/{YY}",sc="{aa}",Dm="{h}:{mm}",Qo=Dm+sc,xu=es+Qo,Tu=":{ss}",we=null;function ac(e){let t=e*1e3,n=t*60,o=n*60,l=o*24,i=l*30,a=l*365,f=(e==1?Or(10,0,3,
kl).filter(oc):Or(10,-3,0,kl)).concat([t,t*5,t*10,t*15,t*30,n,n*5,n*10,n*15,n*30,o,o*2,o*3,o*4,o*6,o*8,o*12,l,l*2,l*3,l*4,l*5,l*6,l*7,l*8,l*9,l*10,l*15,i,i*2,i*3,i*4,i*6,a,a*2,a*5,a*10,a*25,a*50,a*100]),
p=[[a,lc,we,we,we,we,we,we,1],[l*28,"{MMM}",ku,we,we,we,we,we,1],[l,ic,ku,we,we,we,we,we,1],[o,"{h}"+sc,bl,we,$r,we,we,we,1],[n,Qo,bl,we,$r,we,we,we,1],[t,Tu,bl+" "+Qo,we,$r+" "+Qo,we,xu,we,1],[e,Tu+"\
.{fff}",bl+" "+Qo,we,$r+" "+Qo,we,xu,we,1]];function h(g){return(v,b,x,C,k,M)=>{let w=[],$=k>=a,T=k>=i&&k<a,K=g(x),J=Pe(K*e,3),te=Di(K.getFullYear(),$?0:K.getMonth(),T||$?1:K.getDate()),L=Pe(te*e,3);if(T||
$){let I=T?k/i:0,V=$?k/a:0,P=J==L?J:Pe(Di(te.getFullYear()+V,te.getMonth()+I,1)*e,3),B=new Date(Qe(P/e)),D=B.getFullYear(),j=B.getMonth();for(let z=0;P<=C;z++){let ue=Di(D+V*z,j+I*z,1),W=ue-g(Pe(ue*e,
3));P=Pe((+ue+W)*e,3),P<=C&&w.push(P)}}else{let I=k>=l?l:k,V=Ft(x)-Ft(J),P=L+V+El(J-L,I);w.push(P);let B=g(P),D=B.getHours()+B.getMinutes()/n+B.getSeconds()/o,j=k/o,z=v.axes[b]._space,ue=M/z;for(;P=Pe(
P+k,e==1?0:3),!(P>C);)if(j>1){let W=Ft(Pe(D+j,6))%24,me=g(P).getHours()-W;me>1&&(me=-1),P-=me*o,D=(D+j)%24;let ke=w[w.length-1];Pe((P-ke)/k,3)*ue>=.7&&w.push(P)}else w.push(P)}return w}}return[f,p,h]}
var[Om,Rm,Jm]=ac(1),[Fm,Nm,Im]=ac(.001);Or(2,-53,53,[1]);function Eu(e,t){return e.map(n=>n.map((o,l)=>l==0||l==8||o==null?o:t(l==1||n[8]==0?o:n[1]+o)))}function Pu(e,t){return(n,o,l,i,a)=>{let u=t.find(
x=>a>=x[0])||t[t.length-1],f,p,h,g,v,b;return o.map(x=>{let C=e(x),k=C.getFullYear(),M=C.getMonth(),w=C.getDate(),$=C.getHours(),T=C.getMinutes(),K=C.getSeconds(),J=k!=f&&u[2]||M!=p&&u[3]||w!=h&&u[4]||
$!=g&&u[5]||T!=v&&u[6]||K!=b&&u[7]||u[1];return f=k,p=M,h=w,g=$,v=T,b=K,J(C)})}}function Vm(e,t){let n=Zi(t);return(o,l,i,a,u)=>l.map(f=>n(e(f)))}function Di(e,t,n){return new Date(e,t,n)}function Au(e,t){
return t(e)}var Hm="{YYYY}-{MM}-{DD} {h}:{mm}{aa}";function Cu(e,t){return(n,o,l,i)=>i==null?qi:t(e(o))}function Xm(e,t){let n=e.series[t];return n.width?n.stroke(e,t):n.points.width?n.points.stroke(e,
t):null}function Wm(e,t){return e.series[t].fill(e,t)}var Bm={show:!0,live:!0,isolate:!1,mount:um,markers:{show:!0,width:2,stroke:Xm,fill:Wm,dash:"solid"},idx:null,idxs:null,values:[]};function zm(e,t){
let n=e.cursor.points,o=qt(),l=n.size(e,t);De(o,Cr,l),De(o,Mr,l);let i=l/-2;De(o,"marginLeft",i),De(o,"marginTop",i);let a=n.width(e,t,l);return a&&De(o,"borderWidth",a),o}function Um(e,t){let n=e.series[t].
points;return n._fill||n._stroke}function qm(e,t){let n=e.series[t].points;return n._stroke||n._fill}function jm(e,t){return e.series[t].points.size}var Oi=[0,0];function Gm(e,t,n){return Oi[0]=t,Oi[1]=
n,Oi}function vl(e,t,n,o=!0){return l=>{l.button==0&&(!o||l.target==t)&&n(l)}}function Ri(e,t,n,o=!0){return l=>{(!o||l.target==t)&&n(l)}}var Qm={show:!0,x:!0,y:!0,lock:!1,move:Gm,points:{one:!1,show:zm,
size:jm,width:0,stroke:qm,fill:Um},bind:{mousedown:vl,mouseup:vl,click:vl,dblclick:vl,mousemove:Ri,mouseleave:Ri,mouseenter:Ri},drag:{setScale:!0,x:!0,y:!1,dist:0,uni:null,click:(e,t)=>{t.stopPropagation(),
t.stopImmediatePropagation()},_x:!1,_y:!1},focus:{dist:(e,t,n,o,l)=>o-l,prox:-1,bias:0},hover:{skip:[void 0],prox:null,bias:0},left:-10,top:-10,idx:null,dataIdx:null,idxs:null,event:null},uc={show:!0,
stroke:"rgba(0,0,0,0.07)",width:2},ts=Ue({},uc,{filter:Gu}),cc=Ue({},ts,{size:10}),fc=Ue({},uc,{show:!1}),ns='12px system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, "Noto Sans", s\
ans-serif, "Apple Color Emoji", "Segoe UI Emoji", "Segoe UI Symbol", "Noto Color Emoji"',pc="bold "+ns,mc=1.5,Mu={show:!0,scale:"x",stroke:Ui,space:50,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:pc,
side:2,grid:ts,ticks:cc,border:fc,font:ns,lineGap:mc,rotate:0},Km="Value",Ym="Time",$u={show:!0,scale:"x",auto:!1,sorted:1,min:Ee,max:-Ee,idxs:[]};function Zm(e,t,n,o,l){return t.map(i=>i==null?"":Ki(
i))}function ed(e,t,n,o,l,i,a){let u=[],f=Qn.get(l)||0;n=a?n:Pe(El(n,l),f);for(let p=n;p<=o;p=Pe(p+l,f))u.push(Object.is(p,-0)?0:p);return u}function Hi(e,t,n,o,l,i,a){let u=[],f=e.scales[e.axes[t].scale].
log,p=f==10?Mn:Uu,h=Ft(p(n));l=Yo(f,h),f==10&&(l=bo[nn(l,bo)]);let g=n,v=l*f;f==10&&(v=bo[nn(v,bo)]);do u.push(g),g=g+l,f==10&&!Qn.has(g)&&(g=Pe(g,Qn.get(l))),g>=v&&(l=g,v=l*f,f==10&&(v=bo[nn(v,bo)]));while(g<=
o);return u}function td(e,t,n,o,l,i,a){let f=e.scales[e.axes[t].scale].asinh,p=o>f?Hi(e,t,kt(f,n),o,l):[f],h=o>=0&&n<=0?[0]:[];return(n<-f?Hi(e,t,kt(f,-o),-n,l):[f]).reverse().map(v=>-v).concat(h,p)}var dc=/./,
nd=/[12357]/,od=/[125]/,Lu=/1/,Xi=(e,t,n,o)=>e.map((l,i)=>t==4&&l==0||i%o==0&&n.test(l.toExponential()[l<0?1:0])?l:null);function rd(e,t,n,o,l){let i=e.axes[n],a=i.scale,u=e.scales[a],f=e.valToPos,p=i.
_space,h=f(10,a),g=f(9,a)-h>=p?dc:f(7,a)-h>=p?nd:f(5,a)-h>=p?od:Lu;if(g==Lu){let v=Ke(f(1,a)-h);if(v<p)return Xi(t.slice().reverse(),u.distr,g,jt(p/v)).reverse()}return Xi(t,u.distr,g,1)}function ld(e,t,n,o,l){
let i=e.axes[n],a=i.scale,u=i._space,f=e.valToPos,p=Ke(f(1,a)-f(2,a));return p<u?Xi(t.slice().reverse(),3,dc,jt(u/p)).reverse():t}function id(e,t,n,o){return o==null?qi:t==null?"":Ki(t)}var Du={show:!0,
scale:"y",stroke:Ui,space:30,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:pc,side:3,grid:ts,ticks:cc,border:fc,font:ns,lineGap:mc,rotate:0};function sd(e,t){let n=3+(e||1)*2;return Pe(n*t,
3)}function ad(e,t){let{scale:n,idxs:o}=e.series[0],l=e._data[0],i=e.valToPos(l[o[0]],n,!0),a=e.valToPos(l[o[1]],n,!0),u=Ke(a-i),f=e.series[t],p=u/(f.points.space*ve);return o[1]-o[0]<=p}var Ou={scale:null,
auto:!0,sorted:0,min:Ee,max:-Ee},hc=(e,t,n,o,l)=>l,Ru={show:!0,auto:!0,sorted:0,gaps:hc,alpha:1,facets:[Ue({},Ou,{scale:"x"}),Ue({},Ou,{scale:"y"})]},Ju={scale:"y",auto:!0,sorted:0,show:!0,spanGaps:!1,
gaps:hc,alpha:1,points:{show:ad,filter:null},values:null,min:Ee,max:-Ee,idxs:[],path:null,clip:null};function ud(e,t,n,o,l){return n/10}var gc={time:!0,auto:!0,distr:1,log:10,asinh:1,min:null,max:null,
dir:1,ori:0},cd=Ue({},gc,{time:!1,ori:1}),Fu={};function _c(e,t){let n=Fu[e];return n||(n={key:e,plots:[],sub(o){n.plots.push(o)},unsub(o){n.plots=n.plots.filter(l=>l!=o)},pub(o,l,i,a,u,f,p){for(let h=0;h<
n.plots.length;h++)n.plots[h]!=l&&n.plots[h].pub(o,l,i,a,u,f,p)}},e!=null&&(Fu[e]=n)),n}var tr=1,Wi=2;function So(e,t,n){let o=e.mode,l=e.series[t],i=o==2?e._data[t]:e._data,a=e.scales,u=e.bbox,f=i[0],
p=o==2?i[1]:i[t],h=o==2?a[l.facets[0].scale]:a[e.series[0].scale],g=o==2?a[l.facets[1].scale]:a[l.scale],v=u.left,b=u.top,x=u.width,C=u.height,k=e.valToPosH,M=e.valToPosV;return h.ori==0?n(l,f,p,h,g,k,
M,v,b,x,C,Cl,or,$l,vc,wc):n(l,f,p,h,g,M,k,b,v,C,x,Ml,rr,ls,yc,Sc)}function os(e,t){let n=0,o=0,l=ge(e.bands,Yi);for(let i=0;i<l.length;i++){let a=l[i];a.series[0]==t?n=a.dir:a.series[1]==t&&(a.dir==1?
o|=1:o|=2)}return[n,o==1?-1:o==2?1:o==3?2:0]}function fd(e,t,n,o,l){let i=e.mode,a=e.series[t],u=i==2?a.facets[1].scale:a.scale,f=e.scales[u];return l==-1?f.min:l==1?f.max:f.distr==3?f.dir==1?f.min:f.
max:0}function $n(e,t,n,o,l,i){return So(e,t,(a,u,f,p,h,g,v,b,x,C,k)=>{let M=a.pxRound,w=p.dir*(p.ori==0?1:-1),$=p.ori==0?or:rr,T,K;w==1?(T=n,K=o):(T=o,K=n);let J=M(g(u[T],p,C,b)),te=M(v(f[T],h,k,x)),
L=M(g(u[K],p,C,b)),I=M(v(i==1?h.max:h.min,h,k,x)),V=new Path2D(l);return $(V,L,I),$(V,J,I),$(V,J,te),V})}function Al(e,t,n,o,l,i){let a=null;if(e.length>0){a=new Path2D;let u=t==0?$l:ls,f=n;for(let g=0;g<
e.length;g++){let v=e[g];if(v[1]>v[0]){let b=v[0]-f;b>0&&u(a,f,o,b,o+i),f=v[1]}}let p=n+l-f,h=10;p>0&&u(a,f,o-h/2,p,o+i+h)}return a}function pd(e,t,n){let o=e[e.length-1];o&&o[0]==t?o[1]=n:e.push([t,n])}
function rs(e,t,n,o,l,i,a){let u=[],f=e.length;for(let p=l==1?n:o;p>=n&&p<=o;p+=l)if(t[p]===null){let g=p,v=p;if(l==1)for(;++p<=o&&t[p]===null;)v=p;else for(;--p>=n&&t[p]===null;)v=p;let b=i(e[g]),x=v==
g?b:i(e[v]),C=g-l;b=a<=0&&C>=0&&C<f?i(e[C]):b;let M=v+l;x=a>=0&&M>=0&&M<f?i(e[M]):x,x>=b&&u.push([b,x])}return u}function Nu(e){return e==0?ju:e==1?Qe:t=>_o(t,e)}function bc(e){let t=e==0?Cl:Ml,n=e==0?
(l,i,a,u,f,p)=>{l.arcTo(i,a,u,f,p)}:(l,i,a,u,f,p)=>{l.arcTo(a,i,f,u,p)},o=e==0?(l,i,a,u,f)=>{l.rect(i,a,u,f)}:(l,i,a,u,f)=>{l.rect(a,i,f,u)};return(l,i,a,u,f,p=0,h=0)=>{p==0&&h==0?o(l,i,a,u,f):(p=on(p,
u/2,f/2),h=on(h,u/2,f/2),t(l,i+p,a),n(l,i+u,a,i+u,a+f,p),n(l,i+u,a+f,i,a+f,h),n(l,i,a+f,i,a,h),n(l,i,a,i+u,a,p),l.closePath())}}var Cl=(e,t,n)=>{e.moveTo(t,n)},Ml=(e,t,n)=>{e.moveTo(n,t)},or=(e,t,n)=>{
e.lineTo(t,n)},rr=(e,t,n)=>{e.lineTo(n,t)},$l=bc(0),ls=bc(1),vc=(e,t,n,o,l,i)=>{e.arc(t,n,o,l,i)},yc=(e,t,n,o,l,i)=>{e.arc(n,t,o,l,i)},wc=(e,t,n,o,l,i,a)=>{e.bezierCurveTo(t,n,o,l,i,a)},Sc=(e,t,n,o,l,i,a)=>{
e.bezierCurveTo(n,t,l,o,a,i)};function kc(e){return(t,n,o,l,i)=>So(t,n,(a,u,f,p,h,g,v,b,x,C,k)=>{let{pxRound:M,points:w}=a,$,T;p.ori==0?($=Cl,T=vc):($=Ml,T=yc);let K=Pe(w.width*ve,3),J=(w.size-w.width)/
2*ve,te=Pe(J*2,3),L=new Path2D,I=new Path2D,{left:V,top:P,width:B,height:D}=t.bbox;$l(I,V-te,P-te,B+te*2,D+te*2);let j=z=>{if(f[z]!=null){let ue=M(g(u[z],p,C,b)),W=M(v(f[z],h,k,x));$(L,ue+J,W),T(L,ue,
W,J,0,yl*2)}};if(i)i.forEach(j);else for(let z=o;z<=l;z++)j(z);return{stroke:K>0?L:null,fill:L,clip:I,flags:tr|Wi}})}function xc(e){return(t,n,o,l,i,a)=>{o!=l&&(i!=o&&a!=o&&e(t,n,o),i!=l&&a!=l&&e(t,n,
l),e(t,n,a))}}var md=xc(or),dd=xc(rr);function Tc(e){let t=ge(e?.alignGaps,0);return(n,o,l,i)=>So(n,o,(a,u,f,p,h,g,v,b,x,C,k)=>{[l,i]=xl(f,l,i);let M=a.pxRound,w=D=>M(g(D,p,C,b)),$=D=>M(v(D,h,k,x)),T,
K;p.ori==0?(T=or,K=md):(T=rr,K=dd);let J=p.dir*(p.ori==0?1:-1),te={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:tr},L=te.stroke,I=!1;if(i-l>=C*4){let D=H=>n.posToVal(H,p.key,!0),j=null,
z=null,ue,W,xt,Oe=w(u[J==1?l:i]),me=w(u[l]),ke=w(u[i]),le=D(J==1?me+1:ke-1);for(let H=J==1?l:i;H>=l&&H<=i;H+=J){let qe=u[H],Re=(J==1?qe<le:qe>le)?Oe:w(qe),ye=f[H];Re==Oe?ye!=null?(W=ye,j==null?(T(L,Re,
$(W)),ue=j=z=W):W<j?j=W:W>z&&(z=W)):ye===null&&(I=!0):(j!=null&&K(L,Oe,$(j),$(z),$(ue),$(W)),ye!=null?(W=ye,T(L,Re,$(W)),j=z=ue=W):(j=z=null,ye===null&&(I=!0)),Oe=Re,le=D(Oe+J))}j!=null&&j!=z&&xt!=Oe&&
K(L,Oe,$(j),$(z),$(ue),$(W))}else for(let D=J==1?l:i;D>=l&&D<=i;D+=J){let j=f[D];j===null?I=!0:j!=null&&T(L,w(u[D]),$(j))}let[P,B]=os(n,o);if(a.fill!=null||P!=0){let D=te.fill=new Path2D(L),j=a.fillTo(
n,o,a.min,a.max,P),z=$(j),ue=w(u[l]),W=w(u[i]);J==-1&&([W,ue]=[ue,W]),T(D,W,z),T(D,ue,z)}if(!a.spanGaps){let D=[];I&&D.push(...rs(u,f,l,i,J,w,t)),te.gaps=D=a.gaps(n,o,l,i,D),te.clip=Al(D,p.ori,b,x,C,k)}
return B!=0&&(te.band=B==2?[$n(n,o,l,i,L,-1),$n(n,o,l,i,L,1)]:$n(n,o,l,i,L,B)),te})}function hd(e){let t=ge(e.align,1),n=ge(e.ascDesc,!1),o=ge(e.alignGaps,0),l=ge(e.extend,!1);return(i,a,u,f)=>So(i,a,
(p,h,g,v,b,x,C,k,M,w,$)=>{[u,f]=xl(g,u,f);let T=p.pxRound,{left:K,width:J}=i.bbox,te=me=>T(x(me,v,w,k)),L=me=>T(C(me,b,$,M)),I=v.ori==0?or:rr,V={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,
flags:tr},P=V.stroke,B=v.dir*(v.ori==0?1:-1),D=L(g[B==1?u:f]),j=te(h[B==1?u:f]),z=j,ue=j;l&&t==-1&&(ue=K,I(P,ue,D)),I(P,j,D);for(let me=B==1?u:f;me>=u&&me<=f;me+=B){let ke=g[me];if(ke==null)continue;let le=te(
h[me]),H=L(ke);t==1?I(P,le,D):I(P,z,H),I(P,le,H),D=H,z=le}let W=z;l&&t==1&&(W=K+J,I(P,W,D));let[xt,Oe]=os(i,a);if(p.fill!=null||xt!=0){let me=V.fill=new Path2D(P),ke=p.fillTo(i,a,p.min,p.max,xt),le=L(
ke);I(me,W,le),I(me,ue,le)}if(!p.spanGaps){let me=[];me.push(...rs(h,g,u,f,B,te,o));let ke=p.width*ve/2,le=n||t==1?ke:-ke,H=n||t==-1?-ke:ke;me.forEach(qe=>{qe[0]+=le,qe[1]+=H}),V.gaps=me=p.gaps(i,a,u,
f,me),V.clip=Al(me,v.ori,k,M,w,$)}return Oe!=0&&(V.band=Oe==2?[$n(i,a,u,f,P,-1),$n(i,a,u,f,P,1)]:$n(i,a,u,f,P,Oe)),V})}function Iu(e,t,n,o,l,i,a=Ee){if(e.length>1){let u=null;for(let f=0,p=1/0;f<e.length;f++)
if(t[f]!==void 0){if(u!=null){let h=Ke(e[f]-e[u]);h<p&&(p=h,a=Ke(n(e[f],o,l,i)-n(e[u],o,l,i)))}u=f}}return a}function gd(e){e=e||Dr;let t=ge(e.size,[.6,Ee,1]),n=e.align||0,o=e.gap||0,l=e.radius;l=l==null?
[0,0]:typeof l=="number"?[l,0]:l;let i=ae(l),a=1-t[0],u=ge(t[1],Ee),f=ge(t[2],1),p=ge(e.disp,Dr),h=ge(e.each,b=>{}),{fill:g,stroke:v}=p;return(b,x,C,k)=>So(b,x,(M,w,$,T,K,J,te,L,I,V,P)=>{let B=M.pxRound,
D=n,j=o*ve,z=u*ve,ue=f*ve,W,xt;T.ori==0?[W,xt]=i(b,x):[xt,W]=i(b,x);let Oe=T.dir*(T.ori==0?1:-1),me=T.ori==0?$l:ls,ke=T.ori==0?h:(F,Ae,je,Eo,eo,sn,to)=>{h(F,Ae,je,eo,Eo,to,sn)},le=ge(b.bands,Yi).find(
F=>F.series[0]==x),H=le!=null?le.dir:0,qe=M.fillTo(b,x,M.min,M.max,H),ht=B(te(qe,K,P,I)),Re,ye,Gt,Mt=V,Fe=B(M.width*ve),ln=!1,yn=null,It=null,Dn=null,ko=null;g!=null&&(Fe==0||v!=null)&&(ln=!0,yn=g.values(
b,x,C,k),It=new Map,new Set(yn).forEach(F=>{F!=null&&It.set(F,new Path2D)}),Fe>0&&(Dn=v.values(b,x,C,k),ko=new Map,new Set(Dn).forEach(F=>{F!=null&&ko.set(F,new Path2D)})));let{x0:xo,size:ir}=p;if(xo!=
null&&ir!=null){D=1,w=xo.values(b,x,C,k),xo.unit==2&&(w=w.map(je=>b.posToVal(L+je*V,T.key,!0)));let F=ir.values(b,x,C,k);ir.unit==2?ye=F[0]*V:ye=J(F[0],T,V,L)-J(0,T,V,L),Mt=Iu(w,$,J,T,V,L,Mt),Gt=Mt-ye+
j}else Mt=Iu(w,$,J,T,V,L,Mt),Gt=Mt*a+j,ye=Mt-Gt;Gt<1&&(Gt=0),Fe>=ye/2&&(Fe=0),Gt<5&&(B=ju);let Fr=Gt>0,Yn=Mt-Gt-(Fr?Fe:0);ye=B(Vi(Yn,ue,z)),Re=(D==0?ye/2:D==Oe?0:ye)-D*Oe*((D==0?j/2:0)+(Fr?Fe/2:0));let gt={
stroke:null,fill:null,clip:null,band:null,gaps:null,flags:0},To=ln?null:new Path2D,wn=null;if(le!=null)wn=b.data[le.series[1]];else{let{y0:F,y1:Ae}=p;F!=null&&Ae!=null&&($=Ae.values(b,x,C,k),wn=F.values(
b,x,C,k))}let Zn=W*ye,ne=xt*ye;for(let F=Oe==1?C:k;F>=C&&F<=k;F+=Oe){let Ae=$[F];if(Ae==null)continue;if(wn!=null){let Tt=wn[F]??0;if(Ae-Tt==0)continue;ht=te(Tt,K,P,I)}let je=T.distr!=2||p!=null?w[F]:
F,Eo=J(je,T,V,L),eo=te(ge(Ae,qe),K,P,I),sn=B(Eo-Re),to=B(kt(eo,ht)),$t=B(on(eo,ht)),Vt=to-$t;if(Ae!=null){let Tt=Ae<0?ne:Zn,Qt=Ae<0?Zn:ne;ln?(Fe>0&&Dn[F]!=null&&me(ko.get(Dn[F]),sn,$t+Ft(Fe/2),ye,kt(0,
Vt-Fe),Tt,Qt),yn[F]!=null&&me(It.get(yn[F]),sn,$t+Ft(Fe/2),ye,kt(0,Vt-Fe),Tt,Qt)):me(To,sn,$t+Ft(Fe/2),ye,kt(0,Vt-Fe),Tt,Qt),ke(b,x,F,sn-Fe/2,$t,ye+Fe,Vt)}}return Fe>0?gt.stroke=ln?ko:To:ln||(gt._fill=
M.width==0?M._fill:M._stroke??M._fill,gt.width=0),gt.fill=ln?It:To,gt})}function _d(e,t){let n=ge(t?.alignGaps,0);return(o,l,i,a)=>So(o,l,(u,f,p,h,g,v,b,x,C,k,M)=>{[i,a]=xl(p,i,a);let w=u.pxRound,$=W=>w(
v(W,h,k,x)),T=W=>w(b(W,g,M,C)),K,J,te;h.ori==0?(K=Cl,te=or,J=wc):(K=Ml,te=rr,J=Sc);let L=h.dir*(h.ori==0?1:-1),I=$(f[L==1?i:a]),V=I,P=[],B=[];for(let W=L==1?i:a;W>=i&&W<=a;W+=L)if(p[W]!=null){let Oe=f[W],
me=$(Oe);P.push(V=me),B.push(T(p[W]))}let D={stroke:e(P,B,K,te,J,w),fill:null,clip:null,band:null,gaps:null,flags:tr},j=D.stroke,[z,ue]=os(o,l);if(u.fill!=null||z!=0){let W=D.fill=new Path2D(j),xt=u.fillTo(
o,l,u.min,u.max,z),Oe=T(xt);te(W,V,Oe),te(W,I,Oe)}if(!u.spanGaps){let W=[];W.push(...rs(f,p,i,a,L,$,n)),D.gaps=W=u.gaps(o,l,i,a,W),D.clip=Al(W,h.ori,x,C,k,M)}return ue!=0&&(D.band=ue==2?[$n(o,l,i,a,j,
-1),$n(o,l,i,a,j,1)]:$n(o,l,i,a,j,ue)),D})}function bd(e){return _d(vd,e)}function vd(e,t,n,o,l,i){let a=e.length;if(a<2)return null;let u=new Path2D;if(n(u,e[0],t[0]),a==2)o(u,e[1],t[1]);else{let f=Array(
a),p=Array(a-1),h=Array(a-1),g=Array(a-1);for(let v=0;v<a-1;v++)h[v]=t[v+1]-t[v],g[v]=e[v+1]-e[v],p[v]=h[v]/g[v];f[0]=p[0];for(let v=1;v<a-1;v++)p[v]===0||p[v-1]===0||p[v-1]>0!=p[v]>0?f[v]=0:(f[v]=3*(g[v-
1]+g[v])/((2*g[v]+g[v-1])/p[v-1]+(g[v]+2*g[v-1])/p[v]),isFinite(f[v])||(f[v]=0));f[a-1]=p[a-2];for(let v=0;v<a-1;v++)l(u,e[v]+g[v]/3,t[v]+f[v]*g[v]/3,e[v+1]-g[v]/3,t[v+1]-f[v+1]*g[v]/3,e[v+1],t[v+1])}
return u}var Bi=new Set;function Vu(){for(let e of Bi)e.syncRect(!0)}nr&&(yo(Zp,Ko,Vu),yo(em,Ko,Vu,!0),yo(wl,Ko,()=>{Ie.pxRatio=ve}));var yd=Tc(),wd=kc();function Hu(e,t,n,o){return(o?[e[0],e[1]].concat(
e.slice(2)):[e[0]].concat(e.slice(1))).map((i,a)=>zi(i,a,t,n))}function Sd(e,t){return e.map((n,o)=>o==0?{}:Ue({},t,n))}function zi(e,t,n,o){return Ue({},t==0?n:o,e)}function Ec(e,t,n){return t==null?
Zo:[t,n]}var kd=Ec;function xd(e,t,n){return t==null?Zo:Sl(t,n,Qi,!0)}function Pc(e,t,n,o){return t==null?Zo:Tl(t,n,e.scales[o].log,!1)}var Td=Pc;function Ac(e,t,n,o){return t==null?Zo:Gi(t,n,e.scales[o].
log,!1)}var Ed=Ac;function Pd(e,t,n,o,l){let i=kt(vu(e),vu(t)),a=t-e,u=nn(l/o*a,n);do{let f=n[u],p=o*f/a;if(p>=l&&i+(f<5?Qn.get(f):0)<=17)return[f,p]}while(++u<n.length);return[0,0]}function Xu(e){let t,
n;return e=e.replace(/(\d+)px/,(o,l)=>(t=Qe((n=+l)*ve))+"px"),[e,t,n]}function Ad(e){e.show&&[e.font,e.labelFont].forEach(t=>{let n=Pe(t[2]*ve,1);t[0]=t[0].replace(/[0-9.]+px/,n+"px"),t[1]=n})}function Ie(e,t,n){
let o={mode:ge(e.mode,1)},l=o.mode;function i(s,c,m,d){let _=c.valToPct(s);return d+m*(c.dir==-1?1-_:_)}function a(s,c,m,d){let _=c.valToPct(s);return d+m*(c.dir==-1?_:1-_)}function u(s,c,m,d){return c.
ori==0?i(s,c,m,d):a(s,c,m,d)}o.valToPosH=i,o.valToPosV=a;let f=!1;o.status=0;let p=o.root=qt(Rp);if(e.id!=null&&(p.id=e.id),Jt(p,e.class),e.title){let s=qt(Np,p);s.textContent=e.title}let h=tn("canvas"),
g=o.ctx=h.getContext("2d"),v=qt(Ip,p);yo("click",v,s=>{s.target===x&&(Ce!=Fo||Je!=No)&&st.click(o,s)},!0);let b=o.under=qt(Vp,v);v.appendChild(h);let x=o.over=qt(Hp,v);e=er(e);let C=+ge(e.pxAlign,1),k=Nu(
C);(e.plugins||[]).forEach(s=>{s.opts&&(e=s.opts(o,e)||e)});let M=e.ms||.001,w=o.series=l==1?Hu(e.series||[],$u,Ju,!1):Sd(e.series||[null],Ru),$=o.axes=Hu(e.axes||[],Mu,Du,!0),T=o.scales={},K=o.bands=
e.bands||[];K.forEach(s=>{s.fill=ae(s.fill||null),s.dir=ge(s.dir,-1)});let J=l==2?w[1].facets[0].scale:w[0].scale,te={axes:gf,series:ff},L=(e.drawOrder||["axes","series"]).map(s=>te[s]);function I(s){
let c=s.distr==3?m=>Mn(m>0?m:s.clamp(o,m,s.min,s.max,s.key)):s.distr==4?m=>Li(m,s.asinh):s.distr==100?m=>s.fwd(m):m=>m;return m=>{let d=c(m),{_min:_,_max:y}=s,S=y-_;return(d-_)/S}}function V(s){let c=T[s];
if(c==null){let m=(e.scales||Dr)[s]||Dr;if(m.from!=null){V(m.from);let d=Ue({},T[m.from],m,{key:s});d.valToPct=I(d),T[s]=d}else{c=T[s]=Ue({},s==J?gc:cd,m),c.key=s;let d=c.time,_=c.range,y=Gn(_);if((s!=
J||l==2&&!d)&&(y&&(_[0]==null||_[1]==null)&&(_={min:_[0]==null?gu:{mode:1,hard:_[0],soft:_[0]},max:_[1]==null?gu:{mode:1,hard:_[1],soft:_[1]}},y=!1),!y&&Pl(_))){let S=_;_=(E,A,O)=>A==null?Zo:Sl(A,O,S)}
c.range=ae(_||(d?kd:s==J?c.distr==3?Td:c.distr==4?Ed:Ec:c.distr==3?Pc:c.distr==4?Ac:xd)),c.auto=ae(y?!1:c.auto),c.clamp=ae(c.clamp||ud),c._min=c._max=null,c.valToPct=I(c)}}}V("x"),V("y"),l==1&&w.forEach(
s=>{V(s.scale)}),$.forEach(s=>{V(s.scale)});for(let s in e.scales)V(s);let P=T[J],B=P.distr,D,j;P.ori==0?(Jt(p,Jp),D=i,j=a):(Jt(p,Fp),D=a,j=i);let z={};for(let s in T){let c=T[s];(c.min!=null||c.max!=
null)&&(z[s]={min:c.min,max:c.max},c.min=c.max=null)}let ue=e.tzDate||(s=>new Date(Qe(s/M))),W=e.fmtDate||Zi,xt=M==1?Jm(ue):Im(ue),Oe=Pu(ue,Eu(M==1?Rm:Nm,W)),me=Cu(ue,Au(Hm,W)),ke=[],le=o.legend=Ue({},
Bm,e.legend),H=o.cursor=Ue({},Qm,{drag:{y:l==2}},e.cursor),qe=le.show,ht=H.show,Re=le.markers;le.idxs=ke,Re.width=ae(Re.width),Re.dash=ae(Re.dash),Re.stroke=ae(Re.stroke),Re.fill=ae(Re.fill);let ye,Gt,
Mt,Fe=[],ln=[],yn,It=!1,Dn={};if(le.live){let s=w[1]?w[1].values:null;It=s!=null,yn=It?s(o,1,0):{_:0};for(let c in yn)Dn[c]=qi}if(qe)if(ye=tn("table",qp,p),Mt=tn("tbody",null,ye),le.mount(o,ye),It){Gt=
tn("thead",null,ye,Mt);let s=tn("tr",null,Gt);tn("th",null,s);for(var ko in yn)tn("th",ou,s).textContent=ko}else Jt(ye,Gp),le.live&&Jt(ye,jp);let xo={show:!0},ir={show:!1};function Fr(s,c){if(c==0&&(It||
!le.live||l==2))return Zo;let m=[],d=tn("tr",Qp,Mt,Mt.childNodes[c]);Jt(d,s.class),s.show||Jt(d,vo);let _=tn("th",null,d);if(Re.show){let E=qt(Kp,_);if(c>0){let A=Re.width(o,c);A&&(E.style.border=A+"p\
x "+Re.dash(o,c)+" "+Re.stroke(o,c)),E.style.background=Re.fill(o,c)}}let y=qt(ou,_);s.label instanceof HTMLElement?y.appendChild(s.label):y.textContent=s.label,c>0&&(Re.show||(y.style.color=s.width>0?
Re.stroke(o,c):Re.fill(o,c)),gt("click",_,E=>{if(H._lock)return;oo(E);let A=w.indexOf(s);if((E.ctrlKey||E.metaKey)!=le.isolate){let O=w.some((R,N)=>N>0&&N!=A&&R.show);w.forEach((R,N)=>{N>0&&un(N,O?N==
A?xo:ir:xo,!0,Xe.setSeries)})}else un(A,{show:!s.show},!0,Xe.setSeries)},!1),Ao&&gt(su,_,E=>{H._lock||(oo(E),un(w.indexOf(s),Vo,!0,Xe.setSeries))},!1));for(var S in yn){let E=tn("td",Yp,d);E.textContent=
"--",m.push(E)}return[d,m]}let Yn=new Map;function gt(s,c,m,d=!0){let _=Yn.get(c)||{},y=H.bind[s](o,c,m,d);y&&(yo(s,c,_[s]=y),Yn.set(c,_))}function To(s,c,m){let d=Yn.get(c)||{};for(let _ in d)(s==null||
_==s)&&(Ii(_,c,d[_]),delete d[_]);s==null&&Yn.delete(c)}let wn=0,Zn=0,ne=0,F=0,Ae=0,je=0,Eo=Ae,eo=je,sn=ne,to=F,$t=0,Vt=0,Tt=0,Qt=0;o.bbox={};let Fl=!1,Nr=!1,Po=!1,no=!1,Ir=!1,Ht=!1;function Nl(s,c,m){
(m||s!=o.width||c!=o.height)&&fs(s,c),Do(!1),Po=!0,Nr=!0,Oo()}function fs(s,c){o.width=wn=ne=s,o.height=Zn=F=c,Ae=je=0,of(),rf();let m=o.bbox;$t=m.left=_o(Ae*ve,.5),Vt=m.top=_o(je*ve,.5),Tt=m.width=_o(
ne*ve,.5),Qt=m.height=_o(F*ve,.5)}let ef=3;function tf(){let s=!1,c=0;for(;!s;){c++;let m=df(c),d=hf(c);s=c==ef||m&&d,s||(fs(o.width,o.height),Nr=!0)}}function nf({width:s,height:c}){Nl(s,c)}o.setSize=
nf;function of(){let s=!1,c=!1,m=!1,d=!1;$.forEach((_,y)=>{if(_.show&&_._show){let{side:S,_size:E}=_,A=S%2,O=_.label!=null?_.labelSize:0,R=E+O;R>0&&(A?(ne-=R,S==3?(Ae+=R,d=!0):m=!0):(F-=R,S==0?(je+=R,
s=!0):c=!0))}}),ro[0]=s,ro[1]=m,ro[2]=c,ro[3]=d,ne-=On[1]+On[3],Ae+=On[3],F-=On[2]+On[0],je+=On[0]}function rf(){let s=Ae+ne,c=je+F,m=Ae,d=je;function _(y,S){switch(y){case 1:return s+=S,s-S;case 2:return c+=
S,c-S;case 3:return m-=S,m+S;case 0:return d-=S,d+S}}$.forEach((y,S)=>{if(y.show&&y._show){let E=y.side;y._pos=_(E,y._size),y.label!=null&&(y._lpos=_(E,y.labelSize))}})}if(H.dataIdx==null){let s=H.hover,
c=s.skip=new Set(s.skip??[]);c.add(void 0);let m=s.prox=ae(s.prox),d=s.bias??=0;H.dataIdx=(_,y,S,E)=>{if(y==0)return S;let A=S,O=m(_,y,S,E)??Ee,R=O>=0&&O<Ee,N=P.ori==0?ne:F,Y=H.left,_e=t[0],de=t[y];if(c.
has(de[S])){A=null;let ie=null,q=null,X;if(d==0||d==-1)for(X=S;ie==null&&X-- >0;)c.has(de[X])||(ie=X);if(d==0||d==1)for(X=S;q==null&&X++<de.length;)c.has(de[X])||(q=X);if(ie!=null||q!=null)if(R){let $e=ie==
null?-1/0:D(_e[ie],P,N,0),Ve=q==null?1/0:D(_e[q],P,N,0),ot=Y-$e,xe=Ve-Y;ot<=xe?ot<=O&&(A=ie):xe<=O&&(A=q)}else A=q==null?ie:ie==null?q:S-ie<=q-S?ie:q}else R&&Ke(Y-D(_e[S],P,N,0))>O&&(A=null);return A}}
let oo=s=>{H.event=s};H.idxs=ke,H._lock=!1;let ct=H.points;ct.show=ae(ct.show),ct.size=ae(ct.size),ct.stroke=ae(ct.stroke),ct.width=ae(ct.width),ct.fill=ae(ct.fill);let an=o.focus=Ue({},e.focus||{alpha:.3},
H.focus),Ao=an.prox>=0,Co=Ao&&ct.one,Xt=[],Mo=[],$o=[];function ps(s,c){let m=ct.show(o,c);if(m instanceof HTMLElement)return Jt(m,Up),Jt(m,s.class),vn(m,-10,-10,ne,F),x.insertBefore(m,Xt[c]),m}function ms(s,c){
if(l==1||c>0){let m=l==1&&T[s.scale].time,d=s.value;s.value=m?Su(d)?Cu(ue,Au(d,W)):d||me:d||id,s.label=s.label||(m?Ym:Km)}if(Co||c>0){s.width=s.width==null?1:s.width,s.paths=s.paths||yd||cm,s.fillTo=ae(
s.fillTo||fd),s.pxAlign=+ge(s.pxAlign,C),s.pxRound=Nu(s.pxAlign),s.stroke=ae(s.stroke||null),s.fill=ae(s.fill||null),s._stroke=s._fill=s._paths=s._focus=null;let m=sd(kt(1,s.width),1),d=s.points=Ue({},
{size:m,width:kt(1,m*.2),stroke:s.stroke,space:m*2,paths:wd,_stroke:null,_fill:null},s.points);d.show=ae(d.show),d.filter=ae(d.filter),d.fill=ae(d.fill),d.stroke=ae(d.stroke),d.paths=ae(d.paths),d.pxAlign=
s.pxAlign}if(qe){let m=Fr(s,c);Fe.splice(c,0,m[0]),ln.splice(c,0,m[1]),le.values.push(null)}if(ht){ke.splice(c,0,null);let m=null;Co?c==0&&(m=ps(s,c)):c>0&&(m=ps(s,c)),Xt.splice(c,0,m),Mo.splice(c,0,0),
$o.splice(c,0,0)}nt("addSeries",c)}function lf(s,c){c=c??w.length,s=l==1?zi(s,c,$u,Ju):zi(s,c,{},Ru),w.splice(c,0,s),ms(w[c],c)}o.addSeries=lf;function sf(s){if(w.splice(s,1),qe){le.values.splice(s,1),
ln.splice(s,1);let c=Fe.splice(s,1)[0];To(null,c.firstChild),c.remove()}ht&&(ke.splice(s,1),Xt.splice(s,1)[0].remove(),Mo.splice(s,1),$o.splice(s,1)),nt("delSeries",s)}o.delSeries=sf;let ro=[!1,!1,!1,
!1];function af(s,c){if(s._show=s.show,s.show){let m=s.side%2,d=T[s.scale];d==null&&(s.scale=m?w[1].scale:J,d=T[s.scale]);let _=d.time;s.size=ae(s.size),s.space=ae(s.space),s.rotate=ae(s.rotate),Gn(s.
incrs)&&s.incrs.forEach(S=>{!Qn.has(S)&&Qn.set(S,Ku(S))}),s.incrs=ae(s.incrs||(d.distr==2?Lm:_?M==1?Om:Fm:bo)),s.splits=ae(s.splits||(_&&d.distr==1?xt:d.distr==3?Hi:d.distr==4?td:ed)),s.stroke=ae(s.stroke),
s.grid.stroke=ae(s.grid.stroke),s.ticks.stroke=ae(s.ticks.stroke),s.border.stroke=ae(s.border.stroke);let y=s.values;s.values=Gn(y)&&!Gn(y[0])?ae(y):_?Gn(y)?Pu(ue,Eu(y,W)):Su(y)?Vm(ue,y):y||Oe:y||Zm,s.
filter=ae(s.filter||(d.distr>=3&&d.log==10?rd:d.distr==3&&d.log==2?ld:Gu)),s.font=Xu(s.font),s.labelFont=Xu(s.labelFont),s._size=s.size(o,null,c,0),s._space=s._rotate=s._incrs=s._found=s._splits=s._values=
null,s._size>0&&(ro[c]=!0,s._el=qt(Xp,v))}}function sr(s,c,m,d){let[_,y,S,E]=m,A=c%2,O=0;return A==0&&(E||y)&&(O=c==0&&!_||c==2&&!S?Qe(Mu.size/3):0),A==1&&(_||S)&&(O=c==1&&!y||c==3&&!E?Qe(Du.size/2):0),
O}let ds=o.padding=(e.padding||[sr,sr,sr,sr]).map(s=>ae(ge(s,sr))),On=o._padding=ds.map((s,c)=>s(o,c,ro,0)),it,Ye=null,Ze=null,Vr=l==1?w[0].idxs:null,Kt=null,ar=!1;function hs(s,c){if(t=s??[],o.data=o.
_data=t,l==2){it=0;for(let m=1;m<w.length;m++)it+=t[m][0].length}else{t.length==0&&(o.data=o._data=t=[[]]),Kt=t[0],it=Kt.length;let m=t;if(B==2){m=t.slice();let d=m[0]=Array(it);for(let _=0;_<it;_++)d[_]=
_}o._data=t=m}if(Do(!0),nt("setData"),B==2&&(Po=!0),c!==!1){let m=P;m.auto(o,ar)?Il():Jn(J,m.min,m.max),no=no||H.left>=0,Ht=!0,Oo()}}o.setData=hs;function Il(){ar=!0;let s,c;l==1&&(it>0?(Ye=Vr[0]=0,Ze=
Vr[1]=it-1,s=t[0][Ye],c=t[0][Ze],B==2?(s=Ye,c=Ze):s==c&&(B==3?[s,c]=Tl(s,s,P.log,!1):B==4?[s,c]=Gi(s,s,P.log,!1):P.time?c=s+Qe(86400/M):[s,c]=Sl(s,c,Qi,!0))):(Ye=Vr[0]=s=null,Ze=Vr[1]=c=null)),Jn(J,s,
c)}let Hr,Lo,Vl,Hl,Xl,Wl,Bl,zl,Ul,Et;function gs(s,c,m,d,_,y){s??=lu,m??=Yi,d??="butt",_??=lu,y??="round",s!=Hr&&(g.strokeStyle=Hr=s),_!=Lo&&(g.fillStyle=Lo=_),c!=Vl&&(g.lineWidth=Vl=c),y!=Xl&&(g.lineJoin=
Xl=y),d!=Wl&&(g.lineCap=Wl=d),m!=Hl&&g.setLineDash(Hl=m)}function _s(s,c,m,d){c!=Lo&&(g.fillStyle=Lo=c),s!=Bl&&(g.font=Bl=s),m!=zl&&(g.textAlign=zl=m),d!=Ul&&(g.textBaseline=Ul=d)}function ql(s,c,m,d,_=0){
if(d.length>0&&s.auto(o,ar)&&(c==null||c.min==null)){let y=ge(Ye,0),S=ge(Ze,d.length-1),E=m.min==null?rm(d,y,S,_,s.distr==3):[m.min,m.max];s.min=on(s.min,m.min=E[0]),s.max=kt(s.max,m.max=E[1])}}let bs={
min:null,max:null};function uf(){for(let d in T){let _=T[d];z[d]==null&&(_.min==null||z[J]!=null&&_.auto(o,ar))&&(z[d]=bs)}for(let d in T){let _=T[d];z[d]==null&&_.from!=null&&z[_.from]!=null&&(z[d]=bs)}
z[J]!=null&&Do(!0);let s={};for(let d in z){let _=z[d];if(_!=null){let y=s[d]=er(T[d],mm);if(_.min!=null)Ue(y,_);else if(d!=J||l==2)if(it==0&&y.from==null){let S=y.range(o,null,null,d);y.min=S[0],y.max=
S[1]}else y.min=Ee,y.max=-Ee}}if(it>0){w.forEach((d,_)=>{if(l==1){let y=d.scale,S=z[y];if(S==null)return;let E=s[y];if(_==0){let A=E.range(o,E.min,E.max,y);E.min=A[0],E.max=A[1],Ye=nn(E.min,t[0]),Ze=nn(
E.max,t[0]),Ze-Ye>1&&(t[0][Ye]<E.min&&Ye++,t[0][Ze]>E.max&&Ze--),d.min=Kt[Ye],d.max=Kt[Ze]}else d.show&&d.auto&&ql(E,S,d,t[_],d.sorted);d.idxs[0]=Ye,d.idxs[1]=Ze}else if(_>0&&d.show&&d.auto){let[y,S]=d.
facets,E=y.scale,A=S.scale,[O,R]=t[_],N=s[E],Y=s[A];N!=null&&ql(N,z[E],y,O,y.sorted),Y!=null&&ql(Y,z[A],S,R,S.sorted),d.min=S.min,d.max=S.max}});for(let d in s){let _=s[d],y=z[d];if(_.from==null&&(y==
null||y.min==null)){let S=_.range(o,_.min==Ee?null:_.min,_.max==-Ee?null:_.max,d);_.min=S[0],_.max=S[1]}}}for(let d in s){let _=s[d];if(_.from!=null){let y=s[_.from];if(y.min==null)_.min=_.max=null;else{
let S=_.range(o,y.min,y.max,d);_.min=S[0],_.max=S[1]}}}let c={},m=!1;for(let d in s){let _=s[d],y=T[d];if(y.min!=_.min||y.max!=_.max){y.min=_.min,y.max=_.max;let S=y.distr;y._min=S==3?Mn(y.min):S==4?Li(
y.min,y.asinh):S==100?y.fwd(y.min):y.min,y._max=S==3?Mn(y.max):S==4?Li(y.max,y.asinh):S==100?y.fwd(y.max):y.max,c[d]=m=!0}}if(m){w.forEach((d,_)=>{l==2?_>0&&c.y&&(d._paths=null):c[d.scale]&&(d._paths=
null)});for(let d in c)Po=!0,nt("setScale",d);ht&&H.left>=0&&(no=Ht=!0)}for(let d in z)z[d]=null}function cf(s){let c=Vi(Ye-1,0,it-1),m=Vi(Ze+1,0,it-1);for(;s[c]==null&&c>0;)c--;for(;s[m]==null&&m<it-
1;)m++;return[c,m]}function ff(){if(it>0){let s=w.some(c=>c._focus)&&Et!=an.alpha;s&&(g.globalAlpha=Et=an.alpha),w.forEach((c,m)=>{if(m>0&&c.show&&(vs(m,!1),vs(m,!0),c._paths==null)){let d=Et;Et!=c.alpha&&
(g.globalAlpha=Et=c.alpha);let _=l==2?[0,t[m][0].length-1]:cf(t[m]);c._paths=c.paths(o,m,_[0],_[1]),Et!=d&&(g.globalAlpha=Et=d)}}),w.forEach((c,m)=>{if(m>0&&c.show){let d=Et;Et!=c.alpha&&(g.globalAlpha=
Et=c.alpha),c._paths!=null&&ys(m,!1);{let _=c._paths!=null?c._paths.gaps:null,y=c.points.show(o,m,Ye,Ze,_),S=c.points.filter(o,m,y,_);(y||S)&&(c.points._paths=c.points.paths(o,m,Ye,Ze,S),ys(m,!0))}Et!=
d&&(g.globalAlpha=Et=d),nt("drawSeries",m)}}),s&&(g.globalAlpha=Et=1)}}function vs(s,c){let m=c?w[s].points:w[s];m._stroke=m.stroke(o,s),m._fill=m.fill(o,s)}function ys(s,c){let m=c?w[s].points:w[s],{
stroke:d,fill:_,clip:y,flags:S,_stroke:E=m._stroke,_fill:A=m._fill,_width:O=m.width}=m._paths;O=Pe(O*ve,3);let R=null,N=O%2/2;c&&A==null&&(A=O>0?"#fff":E);let Y=m.pxAlign==1&&N>0;if(Y&&g.translate(N,N),
!c){let _e=$t-O/2,de=Vt-O/2,ie=Tt+O,q=Qt+O;R=new Path2D,R.rect(_e,de,ie,q)}c?jl(E,O,m.dash,m.cap,A,d,_,S,y):pf(s,E,O,m.dash,m.cap,A,d,_,S,R,y),Y&&g.translate(-N,-N)}function pf(s,c,m,d,_,y,S,E,A,O,R){
let N=!1;A!=0&&K.forEach((Y,_e)=>{if(Y.series[0]==s){let de=w[Y.series[1]],ie=t[Y.series[1]],q=(de._paths||Dr).band;Gn(q)&&(q=Y.dir==1?q[0]:q[1]);let X,$e=null;de.show&&q&&im(ie,Ye,Ze)?($e=Y.fill(o,_e)||
y,X=de._paths.clip):q=null,jl(c,m,d,_,$e,S,E,A,O,R,X,q),N=!0}}),N||jl(c,m,d,_,y,S,E,A,O,R)}let ws=tr|Wi;function jl(s,c,m,d,_,y,S,E,A,O,R,N){gs(s,c,m,d,_),(A||O||N)&&(g.save(),A&&g.clip(A),O&&g.clip(O)),
N?(E&ws)==ws?(g.clip(N),R&&g.clip(R),Wr(_,S),Xr(s,y,c)):E&Wi?(Wr(_,S),g.clip(N),Xr(s,y,c)):E&tr&&(g.save(),g.clip(N),R&&g.clip(R),Wr(_,S),g.restore(),Xr(s,y,c)):(Wr(_,S),Xr(s,y,c)),(A||O||N)&&g.restore()}
function Xr(s,c,m){m>0&&(c instanceof Map?c.forEach((d,_)=>{g.strokeStyle=Hr=_,g.stroke(d)}):c!=null&&s&&g.stroke(c))}function Wr(s,c){c instanceof Map?c.forEach((m,d)=>{g.fillStyle=Lo=d,g.fill(m)}):c!=
null&&s&&g.fill(c)}function mf(s,c,m,d){let _=$[s],y;if(d<=0)y=[0,0];else{let S=_._space=_.space(o,s,c,m,d),E=_._incrs=_.incrs(o,s,c,m,d,S);y=Pd(c,m,E,d,S)}return _._found=y}function Gl(s,c,m,d,_,y,S,E,A,O){
let R=S%2/2;C==1&&g.translate(R,R),gs(E,S,A,O,E),g.beginPath();let N,Y,_e,de,ie=_+(d==0||d==3?-y:y);m==0?(Y=_,de=ie):(N=_,_e=ie);for(let q=0;q<s.length;q++)c[q]!=null&&(m==0?N=_e=s[q]:Y=de=s[q],g.moveTo(
N,Y),g.lineTo(_e,de));g.stroke(),C==1&&g.translate(-R,-R)}function df(s){let c=!0;return $.forEach((m,d)=>{if(!m.show)return;let _=T[m.scale];if(_.min==null){m._show&&(c=!1,m._show=!1,Do(!1));return}else
m._show||(c=!1,m._show=!0,Do(!1));let y=m.side,S=y%2,{min:E,max:A}=_,[O,R]=mf(d,E,A,S==0?ne:F);if(R==0)return;let N=_.distr==2,Y=m._splits=m.splits(o,d,E,A,O,R,N),_e=_.distr==2?Y.map(X=>Kt[X]):Y,de=_.
distr==2?Kt[Y[1]]-Kt[Y[0]]:O,ie=m._values=m.values(o,m.filter(o,_e,d,R,de),d,R,de);m._rotate=y==2?m.rotate(o,ie,d,R):0;let q=m._size;m._size=jt(m.size(o,ie,d,s)),q!=null&&m._size!=q&&(c=!1)}),c}function hf(s){
let c=!0;return ds.forEach((m,d)=>{let _=m(o,d,ro,s);_!=On[d]&&(c=!1),On[d]=_}),c}function gf(){for(let s=0;s<$.length;s++){let c=$[s];if(!c.show||!c._show)continue;let m=c.side,d=m%2,_,y,S=c.stroke(o,
s),E=m==0||m==3?-1:1,[A,O]=c._found;if(c.label!=null){let bt=c.labelGap*E,Ot=Qe((c._lpos+bt)*ve);_s(c.labelFont[0],S,"center",m==2?"top":ru),g.save(),d==1?(_=y=0,g.translate(Ot,Qe(Vt+Qt/2)),g.rotate((m==
3?-yl:yl)/2)):(_=Qe($t+Tt/2),y=Ot);let so=qu(c.label)?c.label(o,s,A,O):c.label;g.fillText(so,_,y),g.restore()}if(O==0)continue;let R=T[c.scale],N=d==0?Tt:Qt,Y=d==0?$t:Vt,_e=c._splits,de=R.distr==2?_e.
map(bt=>Kt[bt]):_e,ie=R.distr==2?Kt[_e[1]]-Kt[_e[0]]:A,q=c.ticks,X=c.border,$e=q.show?q.size:0,Ve=Qe($e*ve),ot=Qe((c.alignTo==2?c._size-$e-c.gap:c.gap)*ve),xe=c._rotate*-yl/180,He=k(c._pos*ve),Lt=(Ve+
ot)*E,_t=He+Lt;y=d==0?_t:0,_=d==1?_t:0;let Wt=c.font[0],Yt=c.align==1?Go:c.align==2?Ci:xe>0?Go:xe<0?Ci:d==0?"center":m==3?Ci:Go,fn=xe||d==1?"middle":m==2?"top":ru;_s(Wt,S,Yt,fn);let Dt=c.font[1]*c.lineGap,
Bt=_e.map(bt=>k(u(bt,R,N,Y))),Zt=c._values;for(let bt=0;bt<Zt.length;bt++){let Ot=Zt[bt];if(Ot!=null){d==0?_=Bt[bt]:y=Bt[bt],Ot=""+Ot;let so=Ot.indexOf(`
`)==-1?[Ot]:Ot.split(/\n/gm);for(let vt=0;vt<so.length;vt++){let Vs=so[vt];xe?(g.save(),g.translate(_,y+vt*Dt),g.rotate(xe),g.fillText(Vs,0,0),g.restore()):g.fillText(Vs,_,y+vt*Dt)}}}q.show&&Gl(Bt,q.filter(
o,de,s,O,ie),d,m,He,Ve,Pe(q.width*ve,3),q.stroke(o,s),q.dash,q.cap);let pn=c.grid;pn.show&&Gl(Bt,pn.filter(o,de,s,O,ie),d,d==0?2:1,d==0?Vt:$t,d==0?Qt:Tt,Pe(pn.width*ve,3),pn.stroke(o,s),pn.dash,pn.cap),
X.show&&Gl([He],[1],d==0?1:0,d==0?1:2,d==1?Vt:$t,d==1?Qt:Tt,Pe(X.width*ve,3),X.stroke(o,s),X.dash,X.cap)}nt("drawAxes")}function Do(s){w.forEach((c,m)=>{m>0&&(c._paths=null,s&&(l==1?(c.min=null,c.max=
null):c.facets.forEach(d=>{d.min=null,d.max=null})))})}let Br=!1,Ql=!1,ur=[];function _f(){Ql=!1;for(let s=0;s<ur.length;s++)nt(...ur[s]);ur.length=0}function Oo(){Br||(ym(Ss),Br=!0)}function bf(s,c=!1){
Br=!0,Ql=c,s(o),Ss(),c&&ur.length>0&&queueMicrotask(_f)}o.batch=bf;function Ss(){if(Fl&&(uf(),Fl=!1),Po&&(tf(),Po=!1),Nr){if(De(b,Go,Ae),De(b,"top",je),De(b,Cr,ne),De(b,Mr,F),De(x,Go,Ae),De(x,"top",je),
De(x,Cr,ne),De(x,Mr,F),De(v,Cr,wn),De(v,Mr,Zn),h.width=Qe(wn*ve),h.height=Qe(Zn*ve),$.forEach(({_el:s,_show:c,_size:m,_pos:d,side:_})=>{if(s!=null)if(c){let y=_===3||_===0?m:0,S=_%2==1;De(s,S?"left":"\
top",d-y),De(s,S?"width":"height",m),De(s,S?"top":"left",S?je:Ae),De(s,S?"height":"width",S?F:ne),Ni(s,vo)}else Jt(s,vo)}),Hr=Lo=Vl=Xl=Wl=Bl=zl=Ul=Hl=null,Et=1,pr(!0),Ae!=Eo||je!=eo||ne!=sn||F!=to){Do(
!1);let s=ne/sn,c=F/to;if(ht&&!no&&H.left>=0){H.left*=s,H.top*=c,Ro&&vn(Ro,Qe(H.left),0,ne,F),Jo&&vn(Jo,0,Qe(H.top),ne,F);for(let m=0;m<Xt.length;m++){let d=Xt[m];d!=null&&(Mo[m]*=s,$o[m]*=c,vn(d,jt(Mo[m]),
jt($o[m]),ne,F))}}if(Me.show&&!Ir&&Me.left>=0&&Me.width>0){Me.left*=s,Me.width*=s,Me.top*=c,Me.height*=c;for(let m in ni)De(Io,m,Me[m])}Eo=Ae,eo=je,sn=ne,to=F}nt("setSize"),Nr=!1}wn>0&&Zn>0&&(g.clearRect(
0,0,h.width,h.height),nt("drawClear"),L.forEach(s=>s()),nt("draw")),Me.show&&Ir&&(zr(Me),Ir=!1),ht&&no&&(io(null,!0,!1),no=!1),le.show&&le.live&&Ht&&(ei(),Ht=!1),f||(f=!0,o.status=1,nt("ready")),ar=!1,
Br=!1}o.redraw=(s,c)=>{Po=c||!1,s!==!1?Jn(J,P.min,P.max):Oo()};function Kl(s,c){let m=T[s];if(m.from==null){if(it==0){let d=m.range(o,c.min,c.max,s);c.min=d[0],c.max=d[1]}if(c.min>c.max){let d=c.min;c.
min=c.max,c.max=d}if(it>1&&c.min!=null&&c.max!=null&&c.max-c.min<1e-16)return;s==J&&m.distr==2&&it>0&&(c.min=nn(c.min,t[0]),c.max=nn(c.max,t[0]),c.min==c.max&&c.max++),z[s]=c,Fl=!0,Oo()}}o.setScale=Kl;
let Yl,Zl,Ro,Jo,ks,xs,Fo,No,Ts,Es,Ce,Je,Rn=!1,st=H.drag,et=st.x,tt=st.y;ht&&(H.x&&(Yl=qt(Bp,x)),H.y&&(Zl=qt(zp,x)),P.ori==0?(Ro=Yl,Jo=Zl):(Ro=Zl,Jo=Yl),Ce=H.left,Je=H.top);let Me=o.select=Ue({show:!0,
over:!0,left:0,width:0,top:0,height:0},e.select),Io=Me.show?qt(Wp,Me.over?x:b):null;function zr(s,c){if(Me.show){for(let m in s)Me[m]=s[m],m in ni&&De(Io,m,s[m]);c!==!1&&nt("setSelect")}}o.setSelect=zr;
function vf(s){if(w[s].show)qe&&Ni(Fe[s],vo);else if(qe&&Jt(Fe[s],vo),ht){let m=Co?Xt[0]:Xt[s];m!=null&&vn(m,-10,-10,ne,F)}}function Jn(s,c,m){Kl(s,{min:c,max:m})}function un(s,c,m,d){c.focus!=null&&xf(
s),c.show!=null&&w.forEach((_,y)=>{y>0&&(s==y||s==null)&&(_.show=c.show,vf(y),l==2?(Jn(_.facets[0].scale,null,null),Jn(_.facets[1].scale,null,null)):Jn(_.scale,null,null),Oo())}),m!==!1&&nt("setSeries",
s,c),d&&mr("setSeries",o,s,c)}o.setSeries=un;function yf(s,c){Ue(K[s],c)}function wf(s,c){s.fill=ae(s.fill||null),s.dir=ge(s.dir,-1),c=c??K.length,K.splice(c,0,s)}function Sf(s){s==null?K.length=0:K.splice(
s,1)}o.addBand=wf,o.setBand=yf,o.delBand=Sf;function kf(s,c){w[s].alpha=c,ht&&Xt[s]!=null&&(Xt[s].style.opacity=c),qe&&Fe[s]&&(Fe[s].style.opacity=c)}let Sn,Fn,lo,Vo={focus:!0};function xf(s){if(s!=lo){
let c=s==null,m=an.alpha!=1;w.forEach((d,_)=>{if(l==1||_>0){let y=c||_==0||_==s;d._focus=c?null:y,m&&kf(_,y?1:an.alpha)}}),lo=s,m&&Oo()}}qe&&Ao&&gt(au,ye,s=>{H._lock||(oo(s),lo!=null&&un(null,Vo,!0,Xe.
setSeries))});function cn(s,c,m){let d=T[c];m&&(s=s/ve-(d.ori==1?je:Ae));let _=ne;d.ori==1&&(_=F,s=_-s),d.dir==-1&&(s=_-s);let y=d._min,S=d._max,E=s/_,A=y+(S-y)*E,O=d.distr;return O==3?Yo(10,A):O==4?am(
A,d.asinh):O==100?d.bwd(A):A}function Tf(s,c){let m=cn(s,J,c);return nn(m,t[0],Ye,Ze)}o.valToIdx=s=>nn(s,t[0]),o.posToIdx=Tf,o.posToVal=cn,o.valToPos=(s,c,m)=>T[c].ori==0?i(s,T[c],m?Tt:ne,m?$t:0):a(s,
T[c],m?Qt:F,m?Vt:0),o.setCursor=(s,c,m)=>{Ce=s.left,Je=s.top,io(null,c,m)};function Ps(s,c){De(Io,Go,Me.left=s),De(Io,Cr,Me.width=c)}function As(s,c){De(Io,"top",Me.top=s),De(Io,Mr,Me.height=c)}let cr=P.
ori==0?Ps:As,fr=P.ori==1?Ps:As;function Ef(){if(qe&&le.live)for(let s=l==2?1:0;s<w.length;s++){if(s==0&&It)continue;let c=le.values[s],m=0;for(let d in c)ln[s][m++].firstChild.nodeValue=c[d]}}function ei(s,c){
if(s!=null&&(s.idxs?s.idxs.forEach((m,d)=>{ke[d]=m}):pm(s.idx)||ke.fill(s.idx),le.idx=ke[0]),qe&&le.live){for(let m=0;m<w.length;m++)(m>0||l==1&&!It)&&Pf(m,ke[m]);Ef()}Ht=!1,c!==!1&&nt("setLegend")}o.
setLegend=ei;function Pf(s,c){let m=w[s],d=s==0&&B==2?Kt:t[s],_;It?_=m.values(o,s,c)??Dn:(_=m.value(o,c==null?null:d[c],s,c),_=_==null?Dn:{_}),le.values[s]=_}function io(s,c,m){Ts=Ce,Es=Je,[Ce,Je]=H.move(
o,Ce,Je),H.left=Ce,H.top=Je,ht&&(Ro&&vn(Ro,Qe(Ce),0,ne,F),Jo&&vn(Jo,0,Qe(Je),ne,F));let d,_=Ye>Ze;Sn=Ee,Fn=null;let y=P.ori==0?ne:F,S=P.ori==1?ne:F;if(Ce<0||it==0||_){d=H.idx=null;for(let E=0;E<w.length;E++){
let A=Xt[E];A!=null&&vn(A,-10,-10,ne,F)}Ao&&un(null,Vo,!0,s==null&&Xe.setSeries),le.live&&(ke.fill(d),Ht=!0)}else{let E,A,O;l==1&&(E=P.ori==0?Ce:Je,A=cn(E,J),d=H.idx=nn(A,t[0],Ye,Ze),O=D(t[0][d],P,y,0));
let R=-10,N=-10,Y=0,_e=0,de=!0,ie="",q="";for(let X=l==2?1:0;X<w.length;X++){let $e=w[X],Ve=ke[X],ot=Ve==null?null:l==1?t[X][Ve]:t[X][1][Ve],xe=H.dataIdx(o,X,d,A),He=xe==null?null:l==1?t[X][xe]:t[X][1][xe];
if(Ht=Ht||He!=ot||xe!=Ve,ke[X]=xe,X>0&&$e.show){let Lt=xe==null?-10:xe==d?O:D(l==1?t[0][xe]:t[X][0][xe],P,y,0),_t=He==null?-10:j(He,l==1?T[$e.scale]:T[$e.facets[1].scale],S,0);if(Ao&&He!=null){let Wt=P.
ori==1?Ce:Je,Yt=Ke(an.dist(o,X,xe,_t,Wt));if(Yt<Sn){let fn=an.bias;if(fn!=0){let Dt=cn(Wt,$e.scale),Bt=He>=0?1:-1,Zt=Dt>=0?1:-1;Zt==Bt&&(Zt==1?fn==1?He>=Dt:He<=Dt:fn==1?He<=Dt:He>=Dt)&&(Sn=Yt,Fn=X)}else
Sn=Yt,Fn=X}}if(Ht||Co){let Wt,Yt;P.ori==0?(Wt=Lt,Yt=_t):(Wt=_t,Yt=Lt);let fn,Dt,Bt,Zt,pn,bt,Ot=!0,so=ct.bbox;if(so!=null){Ot=!1;let vt=so(o,X);Bt=vt.left,Zt=vt.top,fn=vt.width,Dt=vt.height}else Bt=Wt,
Zt=Yt,fn=Dt=ct.size(o,X);if(bt=ct.fill(o,X),pn=ct.stroke(o,X),Co)X==Fn&&Sn<=an.prox&&(R=Bt,N=Zt,Y=fn,_e=Dt,de=Ot,ie=bt,q=pn);else{let vt=Xt[X];vt!=null&&(Mo[X]=Bt,$o[X]=Zt,hu(vt,fn,Dt,Ot),mu(vt,bt,pn),
vn(vt,jt(Bt),jt(Zt),ne,F))}}}}if(Co){let X=an.prox,$e=lo==null?Sn<=X:Sn>X||Fn!=lo;if(Ht||$e){let Ve=Xt[0];Ve!=null&&(Mo[0]=R,$o[0]=N,hu(Ve,Y,_e,de),mu(Ve,ie,q),vn(Ve,jt(R),jt(N),ne,F))}}}if(Me.show&&Rn)
if(s!=null){let[E,A]=Xe.scales,[O,R]=Xe.match,[N,Y]=s.cursor.sync.scales,_e=s.cursor.drag;if(et=_e._x,tt=_e._y,et||tt){let{left:de,top:ie,width:q,height:X}=s.select,$e=s.scales[N].ori,Ve=s.posToVal,ot,
xe,He,Lt,_t,Wt=E!=null&&O(E,N),Yt=A!=null&&R(A,Y);Wt&&et?($e==0?(ot=de,xe=q):(ot=ie,xe=X),He=T[E],Lt=D(Ve(ot,N),He,y,0),_t=D(Ve(ot+xe,N),He,y,0),cr(on(Lt,_t),Ke(_t-Lt))):cr(0,y),Yt&&tt?($e==1?(ot=de,xe=
q):(ot=ie,xe=X),He=T[A],Lt=j(Ve(ot,Y),He,S,0),_t=j(Ve(ot+xe,Y),He,S,0),fr(on(Lt,_t),Ke(_t-Lt))):fr(0,S)}else oi()}else{let E=Ke(Ts-ks),A=Ke(Es-xs);if(P.ori==1){let Y=E;E=A,A=Y}et=st.x&&E>=st.dist,tt=st.
y&&A>=st.dist;let O=st.uni;O!=null?et&&tt&&(et=E>=O,tt=A>=O,!et&&!tt&&(A>E?tt=!0:et=!0)):st.x&&st.y&&(et||tt)&&(et=tt=!0);let R,N;et&&(P.ori==0?(R=Fo,N=Ce):(R=No,N=Je),cr(on(R,N),Ke(N-R)),tt||fr(0,S)),
tt&&(P.ori==1?(R=Fo,N=Ce):(R=No,N=Je),fr(on(R,N),Ke(N-R)),et||cr(0,y)),!et&&!tt&&(cr(0,0),fr(0,0))}if(st._x=et,st._y=tt,s==null){if(m){if(Is!=null){let[E,A]=Xe.scales;Xe.values[0]=E!=null?cn(P.ori==0?
Ce:Je,E):null,Xe.values[1]=A!=null?cn(P.ori==1?Ce:Je,A):null}mr(Mi,o,Ce,Je,ne,F,d)}if(Ao){let E=m&&Xe.setSeries,A=an.prox;lo==null?Sn<=A&&un(Fn,Vo,!0,E):Sn>A?un(null,Vo,!0,E):Fn!=lo&&un(Fn,Vo,!0,E)}}Ht&&
(le.idx=d,ei()),c!==!1&&nt("setCursor")}let Nn=null;Object.defineProperty(o,"rect",{get(){return Nn==null&&pr(!1),Nn}});function pr(s=!1){s?Nn=null:(Nn=x.getBoundingClientRect(),nt("syncRect",Nn))}function Cs(s,c,m,d,_,y,S){
H._lock||Rn&&s!=null&&s.movementX==0&&s.movementY==0||(ti(s,c,m,d,_,y,S,!1,s!=null),s!=null?io(null,!0,!0):io(c,!0,!1))}function ti(s,c,m,d,_,y,S,E,A){if(Nn==null&&pr(!1),oo(s),s!=null)m=s.clientX-Nn.
left,d=s.clientY-Nn.top;else{if(m<0||d<0){Ce=-10,Je=-10;return}let[O,R]=Xe.scales,N=c.cursor.sync,[Y,_e]=N.values,[de,ie]=N.scales,[q,X]=Xe.match,$e=c.axes[0].side%2==1,Ve=P.ori==0?ne:F,ot=P.ori==1?ne:
F,xe=$e?y:_,He=$e?_:y,Lt=$e?d:m,_t=$e?m:d;if(de!=null?m=q(O,de)?u(Y,T[O],Ve,0):-10:m=Ve*(Lt/xe),ie!=null?d=X(R,ie)?u(_e,T[R],ot,0):-10:d=ot*(_t/He),P.ori==1){let Wt=m;m=d,d=Wt}}A&&(c==null||c.cursor.event.
type==Mi)&&((m<=1||m>=ne-1)&&(m=_o(m,ne)),(d<=1||d>=F-1)&&(d=_o(d,F))),E?(ks=m,xs=d,[Fo,No]=H.move(o,m,d)):(Ce=m,Je=d)}let ni={width:0,height:0,left:0,top:0};function oi(){zr(ni,!1)}let Ms,$s,Ls,Ds;function Os(s,c,m,d,_,y,S){
Rn=!0,et=tt=st._x=st._y=!1,ti(s,c,m,d,_,y,S,!0,!1),s!=null&&(gt($i,Ji,Rs,!1),mr(iu,o,Fo,No,ne,F,null));let{left:E,top:A,width:O,height:R}=Me;Ms=E,$s=A,Ls=O,Ds=R}function Rs(s,c,m,d,_,y,S){Rn=st._x=st.
_y=!1,ti(s,c,m,d,_,y,S,!1,!0);let{left:E,top:A,width:O,height:R}=Me,N=O>0||R>0,Y=Ms!=E||$s!=A||Ls!=O||Ds!=R;if(N&&Y&&zr(Me),st.setScale&&N&&Y){let _e=E,de=O,ie=A,q=R;if(P.ori==1&&(_e=A,de=R,ie=E,q=O),
et&&Jn(J,cn(_e,J),cn(_e+de,J)),tt)for(let X in T){let $e=T[X];X!=J&&$e.from==null&&$e.min!=Ee&&Jn(X,cn(ie+q,X),cn(ie,X))}oi()}else H.lock&&(H._lock=!H._lock,io(c,!0,s!=null));s!=null&&(To($i,Ji),mr($i,
o,Ce,Je,ne,F,null))}function Af(s,c,m,d,_,y,S){if(H._lock)return;oo(s);let E=Rn;if(Rn){let A=!0,O=!0,R=10,N,Y;P.ori==0?(N=et,Y=tt):(N=tt,Y=et),N&&Y&&(A=Ce<=R||Ce>=ne-R,O=Je<=R||Je>=F-R),N&&A&&(Ce=Ce<Fo?
0:ne),Y&&O&&(Je=Je<No?0:F),io(null,!0,!0),Rn=!1}Ce=-10,Je=-10,ke.fill(null),io(null,!0,!0),E&&(Rn=E)}function Js(s,c,m,d,_,y,S){H._lock||(oo(s),Il(),oi(),s!=null&&mr(uu,o,Ce,Je,ne,F,null))}function Fs(){
$.forEach(Ad),Nl(o.width,o.height,!0)}yo(wl,Ko,Fs);let Ho={};Ho.mousedown=Os,Ho.mousemove=Cs,Ho.mouseup=Rs,Ho.dblclick=Js,Ho.setSeries=(s,c,m,d)=>{let _=Xe.match[2];m=_(o,c,m),m!=-1&&un(m,d,!0,!1)},ht&&
(gt(iu,x,Os),gt(Mi,x,Cs),gt(su,x,s=>{oo(s),pr(!1)}),gt(au,x,Af),gt(uu,x,Js),Bi.add(o),o.syncRect=pr);let Ur=o.hooks=e.hooks||{};function nt(s,c,m){Ql?ur.push([s,c,m]):s in Ur&&Ur[s].forEach(d=>{d.call(
null,o,c,m)})}(e.plugins||[]).forEach(s=>{for(let c in s.hooks)Ur[c]=(Ur[c]||[]).concat(s.hooks[c])});let Ns=(s,c,m)=>m,Xe=Ue({key:null,setSeries:!1,filters:{pub:yu,sub:yu},scales:[J,w[1]?w[1].scale:null],
match:[wu,wu,Ns],values:[null,null]},H.sync);Xe.match.length==2&&Xe.match.push(Ns),H.sync=Xe;let Is=Xe.key,ri=_c(Is);function mr(s,c,m,d,_,y,S){Xe.filters.pub(s,c,m,d,_,y,S)&&ri.pub(s,c,m,d,_,y,S)}ri.
sub(o);function Cf(s,c,m,d,_,y,S){Xe.filters.sub(s,c,m,d,_,y,S)&&Ho[s](null,c,m,d,_,y,S)}o.pub=Cf;function Mf(){ri.unsub(o),Bi.delete(o),Yn.clear(),Ii(wl,Ko,Fs),p.remove(),ye?.remove(),nt("destroy")}o.
destroy=Mf;function li(){nt("init",e,t),hs(t||e.data,!1),z[J]?Kl(J,z[J]):Il(),Ir=Me.show&&(Me.width>0||Me.height>0),no=Ht=!0,Nl(e.width,e.height)}return w.forEach(ms),$.forEach(af),n?n instanceof HTMLElement?
(n.appendChild(p),li()):n(o,li):li(),o}Ie.assign=Ue;Ie.fmtNum=Ki;Ie.rangeNum=Sl;Ie.rangeLog=Tl;Ie.rangeAsinh=Gi;Ie.orient=So;Ie.pxRatio=ve;Ie.join=vm;Ie.fmtDate=Zi,Ie.tzDate=Mm;Ie.sync=_c;{Ie.addGap=pd,
Ie.clipGaps=Al;let e=Ie.paths={points:kc};e.linear=Tc,e.stepped=hd,e.bars=gd,e.spline=bd}var[Rr,Cd,Md]=["#1d2226","#68717a","#d5d8db"],Mc="12px system-ui, sans-serif";function Cc(e,t=!0){return new Date(e*1e3).toISOString().slice(11,t?19:16)}function $d(e,{loads:t}){let{ctx:n,bbox:o}=e,l=Number.
POSITIVE_INFINITY;n.save(),n.setLineDash([]),Object.assign(n,{strokeStyle:Rr,fillStyle:Rr,lineWidth:Ie.pxRatio,textAlign:"right",textBaseline:"bottom"}),n.font=Mc.replace("12",String(12*Ie.pxRatio));for(let i of t.
toReversed()){let a=Math.min(e.valToPos(Bo(i.time),"x",!0),o.left+o.width);if(a<o.left)continue;n.beginPath(),n.moveTo(a,o.top-14*Ie.pxRatio),n.lineTo(a,o.top+o.height),n.stroke();let u=`gen ${i.generation}\
 `;a>l||(n.fillText(u,a,o.top-Ie.pxRatio),l=a-n.measureText(u).width)}n.restore()}function is({tag:e,series:t}){return t.outputs!==null&&(e.kind!=="analog"||t.outputs.some((n,o)=>n!==t.values[o]))}function Ld(e,t){
let{tag:n,series:o}=e.current,l=n.position!==null,i=p=>jn(n)[p]??"",a=(p,h)=>({label:p,points:{show:!1},paths:l?Ie.paths.stepped?.({align:1}):void 0,value:(g,v,b,x)=>{let C=x===null?g.data[b]?.at(-1):
v;return C===void 0?"":C===null?"BAD":l?i(C):hn(C,b>2&&n.loop?n.loop.output_range:n.range)},...h}),u={stroke:Rr,font:Mc,grid:{stroke:Md,width:1},ticks:{show:!1}},f=()=>Bo(e.current.trend.time);return{
width:t,height:l?110:190,padding:[18,n.loop?0:44,0,0],tzDate:p=>Ie.tzDate(new Date(p*1e3),"Etc/UTC"),cursor:{drag:{x:!1,y:!1},y:!1,sync:{key:"trends"}},scales:{x:{range:()=>[f()-e.current.seconds,f()]},
y:l?{range:[-.15,1.15]}:{}},series:[{label:"Time",value:(p,h)=>Cc(h??f())},a(n.unit?`Value, ${n.unit}`:"Value",{stroke:Rr,width:2}),...o.setpoints?[a("Setpoint",{stroke:Rr,width:1,dash:[7,4]})]:[],...is(
e.current)?[a(n.loop?"Output, on the right":"Output",{stroke:Cd,width:1.5,dash:[2,2],scale:n.loop?"out":"y"})]:[]],axes:[{...u,size:28,space:64,values:(p,h,g,v,b)=>h.map(x=>Cc(x,b<60))},{...u,size:56,
...l&&{splits:[0,1],values:jn(n)}},...n.loop?[{...u,size:44,scale:"out",side:1,grid:{show:!1}}]:[]],legend:{markers:{dash:(p,h)=>["solid","dotted","dashed"][Math.min(2,(p.series[h]?.dash?.[0]??0)/2)]??
"solid"}},hooks:{draw:[p=>$d(p,e.current.trend)]}}}function Ll(e){let{tag:t,series:n,trend:o,seconds:l}=e,i=Le(null),a=Le(void 0),u=Le(e);u.current=e;let f=[t.name,t.kind,t.unit,is(e),n.setpoints===null].
join();return zt(()=>{let p=i.current;if(!p)return;let h=new Ie(Ld(u,p.clientWidth),void 0,p),g=new ResizeObserver(()=>h.setSize({width:p.clientWidth,height:h.height}));return g.observe(p),a.current=h,
()=>{g.disconnect(),h.destroy()}},[f]),zt(()=>{let p=[n.values,n.setpoints,is(e)?n.outputs:null].filter(h=>h!==null);a.current?.setData([n.ages_s.map(h=>Bo(o.time)-h),...p])},[f,n,l]),r("div",{ref:i,class:"\
plot",role:"img","aria-label":`Trend of ${t.name}`})}var ss=8,Dd=[["120","2 minutes"],["600","10 minutes"],["3600","1 hour"],["28800","8 hours"],["86400","24 hours"]],as=new We([]);function Dl(e,t){let n=Math.floor((Be()?.elapsed_ms??0)/Math.min(1e4,Math.
max(1e3,t)));return Pt(e.length>0?`trend --last ${t}s -- ${e.map(fe).join(" ")}`:void 0,n)}function Od({name:e,seconds:t,remove:n}){let{reply:o,error:l}=Dl([e],t),[i,a]=[Se(`tag -- ${fe(e)}`).reply?.tags[0],
o?.tags[0]];return r("div",{class:"trend",children:[r("header",{children:[r("a",{href:se("plant",e),children:e}),r("span",{class:"faint cut",children:r(G,{of:i?.description??""})}),i&&r(An,{tag:i}),r(
"b",{children:i&&r(Cn,{tag:i})}),r("button",{type:"button","aria-label":`Remove ${e}`,onClick:n,children:"\u2715"})]}),r(ee,{text:l}),i&&o&&a&&r(Ll,{tag:i,series:a,trend:o,seconds:t})]})}function Rd({
name:e,seconds:t}){let n=Dl([e],t).reply?.loads??[];return r(oe,{title:"Loads in this time",children:[n.length===0&&r(re,{children:"None."}),r("ul",{class:"lines",children:n.slice(-10).reverse().map(o=>r(
"li",{children:[r("b",{children:["gen ",o.generation]})," ",Pn(o.time),", ",o.who,": ",r(G,{of:o.command})]},o.generation))})]})}function $c({path:e}){let t=he(as),n=[...new Set(e.length>0?e:t)].slice(
0,ss),[o,l]=U(""),[i,a]=U("600"),u=Pt(pe("tags --limit 24",mn(o))).reply;Ge(()=>{e.length>0&&as.set(e)},[e.join("/")]);let f=g=>{as.set(g),Bn("trends",...g)},p=n.length===ss;return r("div",{class:"sta\
ck",children:[r(oe,{title:"Trends",tools:r(Q,{children:[r(Uo,{label:"Search tags to add",value:o,set:l}),r(dt,{label:"How far back",value:i,set:a,among:Dd})]}),children:[r("div",{class:"tools chips",children:[
u?.tags.filter(g=>!n.includes(g.name)).map(({name:g,description:v})=>r("button",{type:"button",title:p?`At most ${ss} tags`:v,"aria-disabled":p,onClick:()=>p||f([...n,g]),children:["+ ",g]},g)),u&&u.total>
u.tags.length&&r("span",{class:"faint",children:"Search for the others."})]}),n.length===0&&r(re,{children:u?.total===0?"No such tags.":"Choose a tag to plot."}),n.map(g=>r(Od,{name:g,seconds:Number(i),
remove:()=>f(n.filter(v=>v!==g))},g))]}),n[0]!==void 0&&r(Rd,{name:n[0],seconds:Number(i)})]})}function Ol(e,[t,n]){if(!(e===null||t===null||n===null||!(n>t&&n-t<1e30)))return Math.min(1,Math.max(0,(e-t)/(n-t)))}function us(e){return 60-56*e}function Jd({position:e}){let[t,n]=e==="open"?["on","\
on"]:e==="closed"?["off","off"]:["on","off"];return r(Q,{children:[r("path",{class:"outline",d:"M0 42h8M56 42h8M32 42V24"}),r("path",{class:t,d:"M8 28v28l24-14z"}),r("path",{class:n,d:"M56 28v28L32 42\
z"}),r("path",{class:"empty",d:"M20 24a12 12 0 0 1 24 0z"})]})}function Fd({tag:e,x:t,width:n}){let o=e.limits.flatMap(l=>Ol(l,e.range)??[]).filter(l=>l>0&&l<1);return r("path",{class:"limit",d:o.map(
l=>`M${t} ${us(l)}h${n}`).join("")})}function Lc({at:e,x:t,width:n}){return r(Q,{children:[r("rect",{class:"empty",x:t,y:3,width:n,height:58,rx:n>20?5:1}),e!==void 0&&r("rect",{class:"full",x:t+1,y:us(
e),width:n-2,height:56*e})]})}function Nd(e){return/^L[A-Z]{0,2}[-_\d]/i.test(e.name)||/\blevel\b/i.test(`${e.name} ${e.description}`)}function Id({tag:e}){if(e.kind==="valve")return r(Jd,{position:e.
position});if(e.kind==="digital")return r("circle",{class:e.value?"on":"off",cx:32,cy:32,r:17});let[t,n]=e.loop?[18,16]:Nd(e)?[10,44]:[25,14],o=e.loop?Ol(e.loop.setpoint,e.range):void 0;return r(Q,{children:[
r(Lc,{at:Ol(e.value,e.range),x:t,width:n}),r(Fd,{tag:e,x:t-4,width:n+8}),o!==void 0&&r("path",{class:"off",d:`M17 ${us(o)}l-9-4v8z`}),e.loop&&r(Lc,{at:Ol(e.output,e.loop.output_range),x:44,width:8})]})}
function Rl({tag:e}){return r("svg",{class:e.good?"picture":"picture unknown",viewBox:"0 0 64 64","aria-hidden":"true",children:[r(Id,{tag:e}),r("path",{class:"cross",d:"M8 8l48 48M56 8L8 56"})]})}var Vd=[null,null];function Jl(e,t){return fe(`${e.name}.${t}`)}function Dc({tag:e,children:t}){return r("p",{children:[r(G,{of:e.description||e.name})," is ",e.good?Er(e):"BAD",". ",t]})}function Kn({
tag:e,title:t,attribute:n,value:o,range:l=Vd,unless:i}){let a=`the ${t.toLowerCase()} of ${e.name}`,[u,f]=l.map(g=>g!==null&&Math.abs(g)<1e30?g:void 0),p=r(Te,{label:`New value; it is ${hn(o,l)}`,children:r(
"input",{name:"value",type:"number",step:"any",min:u,max:f,required:!0,...At})}),h=()=>mt(`Set ${a}?`,"Set",p,g=>`set ${Jl(e,n)} ${Number(g("value"))}`);return r("div",{class:"setting",children:[r("sp\
an",{children:t}),r("b",{class:"live",children:hn(o,l)}),r(Z,{needs:"operator",label:`Set ${a}`,unless:i,run:h,children:"Set\u2026"})]})}function Oc({tag:e,title:t,attribute:n,states:o,verbs:l,value:i,
effect:a}){let u=f=>r(Z,{needs:"operator",unless:i===(f===1)&&`It is ${o[f]} already`,run:()=>mt(`${e.name}: ${l[f]}?`,l[f],r(Dc,{tag:e,children:a}),`set ${Jl(e,n)} ${f}`),children:[l[f],"\u2026"]});return r(
"div",{class:"setting",children:[r("span",{children:t}),r("b",{class:"live",children:o[i?1:0]}),r("div",{class:"tools",children:[u(1),u(0)]})]})}function Hd({tag:e,loop:t}){let n=[["Measures",t.measurement],
["Drives",t.output],["Setpoint from",t.remote_setpoint]],o="In automatic the loop moves its output. In manual the output stays where it is put.",l=t.remote_setpoint!==null&&`It comes from ${t.remote_setpoint}`;
return r("div",{children:[r(Oc,{tag:e,title:"Mode",attribute:"AUTO",states:["manual","auto"],verbs:["Manual","Auto"],value:t.auto,effect:o}),r(Kn,{tag:e,title:"Setpoint",attribute:"INSE",value:t.setpoint,
range:e.range,unless:l}),r(Kn,{tag:e,title:"Output",attribute:"VAL",value:e.output,range:t.output_range,unless:t.auto&&"The loop is in automatic"}),r(Kn,{tag:e,title:"Gain",attribute:"GAIN",value:t.gain}),
r(Kn,{tag:e,title:"Integral seconds",attribute:"IC",value:t.integral_s}),r(Kn,{tag:e,title:"Derivative seconds",attribute:"DC",value:t.derivative_s}),r("p",{class:"tools faint",children:n.map(([i,a])=>a&&
r("span",{children:[i," ",r("a",{href:se("plant",a),children:a})]},i))})]})}function Rc({tag:e}){if(e.loop)return r(Hd,{tag:e,loop:e.loop});if(e.position===null)return r("div",{children:[e.writable&&r(
Kn,{tag:e,title:"Value",attribute:"VAL",value:e.output??e.value,range:e.range}),r(Kn,{tag:e,title:"High limit",attribute:"IHE",value:e.limits[1]}),r(Kn,{tag:e,title:"Low limit",attribute:"ILE",value:e.
limits[0]})]});if(!e.writable)return null;let t=e.kind==="valve"?["Close","Open"]:["Turn off","Turn on"],[n,o]=[(e.output??e.value)===1,"A job that uses it may command it again."];return r(Oc,{tag:e,title:"\
Command",attribute:"VAL",states:jn(e),verbs:t,value:n,effect:o})}function Xd(e){let t=e.position!==null,n=r(Q,{children:[r(re,{children:"It keeps this value whatever jobs and devices write, until it i\
s released."}),r(Te,{label:"What",children:r("select",{name:"attribute",required:!0,children:[r("option",{value:"",children:"Choose\u2026"}),r("option",{value:t?"OPN":"MVE",children:"The reading: jobs\
 see it, and the plant is not told"}),e.output!==null&&r("option",{value:"VAL",children:"The output: the plant moves"})]})}),r(Te,{label:"Value",children:t?r("select",{name:"value",required:!0,children:[
r("option",{value:"",children:"Choose\u2026"}),jn(e).map((o,l)=>r("option",{value:l,children:o},o))]}):r("input",{name:"value",type:"number",step:"any",required:!0,...At})})]});mt(`Force ${e.name}?`,"\
Force",n,o=>`force ${Jl(e,o("attribute"))} ${Number(o("value"))}`)}function Jc({tag:e}){let t=n=>{let o=r(Dc,{tag:e,children:"It takes its true value at once, which may move the plant."});mt(`Release ${e.
name}.${n}?`,"Release",o,`release ${Jl(e,n)}`)};return r("div",{class:"tools",children:[r(Z,{needs:"engineer",run:()=>Xd(e),children:"Force\u2026"}),Object.entries(e.forced).map(([n,o])=>r(Z,{needs:"e\
ngineer",run:()=>t(n),children:`Release ${n} from ${en(o)}\u2026`},n))]})}var Fc=600;function Wd({tag:e}){let{reply:t}=Dl([e.name],Fc);return r("div",{class:"stack",children:[r("div",{class:"card",children:[r(Rl,{tag:e}),r("span",{children:r(G,{of:e.description})}),r("span",
{class:"figure",children:r(Cn,{tag:e})}),r("span",{class:"faint live",children:Pr(e)}),r(An,{tag:e})]}),r(Rc,{tag:e}),r(Jc,{tag:e}),r("ul",{class:"lines live",children:e.notes.map(n=>r("li",{children:n},
n))}),t?.tags[0]&&r(Ll,{tag:e,series:t.tags[0],trend:t,seconds:Fc})]})}function Nc({name:e}){let{reply:t,error:n}=Se(`tag -- ${fe(e)}`),o=Le(null);Ge(()=>{let i=document.activeElement;return o.current?.
focus({preventScroll:!0}),()=>{i instanceof HTMLElement&&document.activeElement===document.body&&i.focus()}},[]);let l=t?.tags[0];return r("section",{ref:o,class:"panel faceplate","aria-label":`Facepl\
ate of ${e}`,tabIndex:-1,onKeyDown:i=>i.key==="Escape"&&Bn("plant"),children:[r("header",{children:[r("h2",{children:l?.name??e}),r("div",{class:"tools",children:[r("a",{href:se("trends",e),children:"\
Trend"}),r("a",{href:se("plant"),"aria-label":"Close the faceplate",children:"\u2715"})]})]}),r(ee,{text:n}),l&&r(Wd,{tag:l})]})}var Bd=[["","All tags"],[ft("kind","valve"),"Valves"],[ft("kind","digital"),"Digital"],[ft("kind","analog"),"Analog"],[ft("kind","loop"),"Loops"],["--forced","Forced"],["--abnormal","In alarm or bad"]],
zd=[["pictures","Pictures"],["list","List"]];function Ud({tag:e,chosen:t}){return r("a",{class:"card",href:se("plant",e.name),"aria-current":t||void 0,children:[r(Rl,{tag:e}),r("b",{class:"cut",children:e.
name}),r("span",{class:"cut faint",title:e.description,children:r(G,{of:e.description})}),r("span",{class:"figure cut",children:r(Cn,{tag:e})}),r("span",{class:"cut faint",children:[r(An,{tag:e})," ",
r("span",{class:"live",children:Pr(e)})]})]})}function qd({tag:e}){return r("tr",{children:[r("th",{scope:"row",children:r("a",{class:"cover",href:se("plant",e.name),children:e.name})}),r("td",{title:e.
description,children:r(G,{of:e.description})}),r("td",{children:r(Cn,{tag:e})}),r("td",{children:[r(An,{tag:e})," ",r("span",{class:"live",children:[Pr(e),...e.notes].filter(Boolean).join("; ")})]})]})}
function Ic({path:[e]}){let[t,n]=U(""),[o,l]=U(""),[i,a]=U("pictures"),u=pe(o,mn(t)),f=_n(48,u),{reply:p,error:h}=Se(pe("tags",f.options,u)),g=p?.tags??[];return r("div",{class:"plant",children:[r(oe,
{title:"Tags",tools:r(Q,{children:[r(Uo,{label:"Search tags",value:t,set:n}),r(dt,{label:"Which tags",value:o,set:l,among:Bd}),r(dt,{label:"Show as",value:i,set:a,among:zd})]}),children:[r(ee,{text:h}),
i==="pictures"?r("div",{class:"cards",children:g.map(b=>r(Ud,{tag:b,chosen:b.name===e},b.name))}):r(Ut,{class:"tags steady",heads:["Tag","Description","Value","Notes"],children:g.map(b=>r(qd,{tag:b},b.
name))}),p?.total===0&&r(re,{children:u?"No such tags.":"This plant has no tags."}),r(bn,{page:f,total:p?.total})]}),e!==void 0&&r(Nc,{name:e},e)]})}var rn=new We([]);function Ln({plist:e,instance:t,column:n}){return`${e}(${t}).${n}`}function lr(e){rn.set(rn.value.filter(t=>!e.includes(t)))}function Vc(e){let t=rn.value.filter(n=>Ln(n)!==Ln(e));rn.
set(e.text===e.was?t:[...t,e])}function Hc(e){return e.text.trim()!==""}function Xc(e){let t=[...new Set(e.map(i=>i.column))],n=new Map(e.map(i=>[`${i.instance} ${i.column}`,i])),o=i=>{let a=i?.isText&&
/^'*[=+\-@\t\r]/.test(i.text)?"'":"";return i?`"${a}${i.text.replaceAll('"','""')}"`:""},l=[...new Set(e.map(i=>i.instance))].map(i=>[i,...t.map(a=>o(n.get(`${i} ${a}`)))]);return[["instance",...t],...l].
map(i=>`${i.join(",")}
`).join("")}function cs(e,{name:t,bytes:n},o,l){let i=`./${t}`,a=pe(`data import ${e} ${fe(t.startsWith("-")?i:t)}`,ft("when",o));return Un(`Load these values of ${e}?`,"Load",a,{files:{[i]:vr(n)},done:l})}function Wc(e,t,n){
return cs(e,{name:"edits.csv",bytes:yr(Xc(t))},n,()=>lr(t))}function Bc(e){let t=r(Q,{children:[r(gn,{label:"The new values",class:"plan",children:r(zo,{pairs:e.map(o=>[Ln(o),at(`${o.was} \u2192 ${o.text||
"(blank)"}`)])})}),r(re,{children:"Each shows to running jobs at once, one after another. A rollback does not undo this."})]}),n=async()=>{for(let o of e.filter(l=>rn.value.includes(l)))wt(await ce(`s\
et ${Ln(o)} ${fe(o.text)}`).catch(l=>{let i=e.indexOf(o);throw new Error(`${Ln(o)}: ${l.message.replace(/^error: /,"")}
${i} of ${e.length} are set.`)})),lr([o])};St({title:`Set ${pt(e.length,"value")}?`,verb:"Set",body:t,work:n})}function jd({table:{plist:e,columns:t,rows:n},own:o}){let l=mo("operator"),i=new Map(o.map(u=>[Ln(u),u])),a=(u,{name:f,type:p},h)=>{let g=Ln({plist:e,instance:u,column:f}),v=i.get(g);return r("td",{class:`${p.
toLowerCase()} ${v?"edited":""}`,children:[r("input",{class:v?void 0:"live","aria-label":g,readOnly:!l,value:v?.text??h,onInput:({currentTarget:{value:b}})=>Vc({plist:e,instance:u,column:f,isText:p===
"MESS",was:h,text:b}),onKeyDown:b=>b.key==="Escape"&&v&&lr([v]),...At}),v&&r("small",{class:"live cut",children:["now ",at(h)]})]},f)};return r(gn,{label:`Instances of ${e}`,children:r("table",{class:"\
grid",children:[r("thead",{children:r("tr",{children:[r("th",{scope:"col",children:"Instance"}),t.map(({name:u,type:f})=>r("th",{scope:"col",class:f.toLowerCase(),children:[u," ",r("small",{children:f})]},
u))]})}),r("tbody",{children:n.map(({instance:u,values:f})=>r("tr",{children:[r("th",{scope:"row",children:u}),t.map((p,h)=>a(u,p,en(f[h]??null)))]},u))})]})})}function Gd({plist:e}){let t=_n(20),{reply:n,
error:o}=Se(`plist ${t.options} -- ${fe(e)}`),l=he(rn).filter(v=>v.plist===e),[i,a]=U(""),u=mo("engineer"),f=u&&l.every(Hc),p=l.length===0&&"Nothing is edited",h=!f&&i.trim()!==""&&"A blank value can \
only be set at once";return r(oe,{title:e,tools:r(Q,{children:[r(Z,{needs:"viewer",run:async()=>qo(`${e}.csv`,(await ce(`data export ${e}`)).csv),children:"Export CSV"}),r(al,{needs:"engineer",label:"\
Import CSV\u2026",take:v=>dn(v.then(([b])=>b&&cs(e,b,i)))})]}),children:[r(ee,{text:o}),n&&r(jd,{table:n,own:l}),!!n?.columns_not_shown&&r(re,{children:[pt(n.columns_not_shown,"more column")," can be \
exported and imported."]}),r(bn,{page:t,total:n?.total}),r("div",{class:"fields apply",children:[r("p",{class:"faint",children:p?"Type into the table. Nothing changes in the plant until you apply it.":
r("b",{children:[pt(l.length,"edit"),", not yet in the plant"]})}),u&&r(Ct,{label:"Wait until a job is at a label",hint:"at once, or as 1:TOP",value:i,set:a}),r("button",{type:"button","aria-disabled":l.
length===0,onClick:()=>lr(l),children:"Discard"}),r(Z,{primary:!0,needs:"operator",unless:p||h,run:()=>f?Wc(e,l,i):Bc(l),children:"Apply\u2026"})]})]})}function zc({path:[e]}){let{reply:t,error:n}=Pt(
"plists",Be()?.generation),o=he(rn).map(a=>a.plist),l=[...new Set([...t?.plists.map(a=>a.name)??[],...o])],i=e?.toUpperCase()??l.find(a=>a.includes("RECIPE"))??l[0];return r("div",{class:"stack",children:[
r(ee,{text:n}),t&&l.length===0&&r(re,{children:"The modules that are loaded have no PLISTs."}),r("nav",{class:"tabs","aria-label":"PLISTs",children:l.map(a=>r("a",{href:se("recipes",a),"aria-current":a===
i?"page":void 0,children:o.includes(a)?`${a} (edited)`:a},a))}),i!==void 0&&r(Gd,{plist:i},i)]})}function Uc(){return ut.value.edited||rn.value.length>0}addEventListener("beforeunload",e=>Uc()&&e.preventDefault());function Jr(e){return r("section",{class:"banner","aria-label":e.mark,children:[r(Ne,
{kind:e.bad?"bad":"care",children:e.mark}),r("span",{class:"live",children:e.text}),e.children]})}function Qd(e){St({title:`Keep generation ${e}?`,verb:"Confirm",body:r("p",{children:"It will no longe\
r be rolled back by itself."}),work:()=>ce("confirm",{generation:e}).then(wt)})}function qc(){let[e,{build:t}]=[Be(),he(lt)],n=Le(t).current!==t;Ge(()=>{n&&!Uc()&&location.reload()},[n]);let{trial:o,waiting:l}=e??
{};return r(Q,{children:[n&&r(Jr,{mark:"NEW CONSOLE",text:"The controller has been upgraded. Save your edits, and reload this page."}),e?.store_error&&r(Jr,{bad:!0,mark:"NOT STORED",text:`The store ca\
nnot be written: ${e.store_error}`}),e?.paused&&r(Jr,{mark:"PAUSED",text:"The controller has restarted. No job runs and no output moves until it is resumed.",children:r(Z,{needs:"operator",run:()=>Un(
"Resume the plant?","Resume","resume"),children:"Resume\u2026"})}),o&&r(Jr,{mark:"ON TRIAL",text:`Generation ${o.generation} is rolled back in ${Tn(o.left_ms)}, unless it is confirmed.`,children:[r(Z,
{needs:"engineer",run:()=>Qd(o.generation),children:"Confirm\u2026"}),r(Si,{})]}),l&&r(Jr,{mark:"LOAD WAITING",text:l,children:r(Z,{needs:"engineer",run:()=>mt("Drop the waiting load?","Drop it",r("p",
{children:l}),"cancel"),children:"Drop it\u2026"})})]})}var Kd=["Overview","Plant","Trends","Alarms","Log","Recipes","Change","History"];function jc({view:e}){let[t,{state:n,user:o,role:l}]=[Be(),he(lt)],i=t?.unacknowledged_alarms?`(${t.unacknowledged_alarms}\
) `:"",a=`${n==="live"?i:"NO CONNECTION \xB7 "}${t?.project??""} \xB7 tactus`;Ge(()=>{document.title=a},[a]);let u=()=>mt("Log out?","Log out",r("p",{children:"This browser then shows no alarms. The p\
lant runs on."}),"logout");return r("div",{class:"top",children:[r("h1",{children:t?.project??"tactus"}),r("nav",{"aria-label":"Views",children:Kd.map((f,p)=>{let h=p===0?"":f.toLowerCase();return r("\
a",{href:se(h),"aria-current":h===e?"page":void 0,children:f},h)})}),r("div",{class:"who",children:[r("time",{class:"live",children:t&&En(t.time)}),r("span",{children:`${o}, ${l}`}),r(Z,{needs:"viewer",
run:u,children:"Log out"})]})]})}function Gc(){let[e,t]=U();Ge(()=>{document.title="Logged out \xB7 tactus"},[]);let n=o=>{fo("login",Object.fromEntries(new FormData(o))).then(Xn,l=>t(yt(l)))};return r("main",{class:"door",children:r(
"form",{class:"panel stack",onSubmit:o=>{o.preventDefault(),n(o.currentTarget)},children:[r("h1",{children:"Log in to tactus"}),r(Te,{label:"User",children:r("input",{name:"user",autocomplete:"usernam\
e",autocapitalize:"off",required:!0})}),r(Te,{label:"Password",children:r("input",{name:"password",type:"password",autocomplete:"current-password",required:!0})}),r(ee,{text:e}),r("button",{type:"subm\
it",class:"primary",children:"Log in"}),r(re,{children:["On the controller's own machine, ",r("code",{children:"tactus link"})," prints a link that needs no password."]})]})})}function Qc(){let e=Be(),t=Se("alarms --limit 1").reply?.alarms[0],n=Se(ki).reply?.total??0;if(!Wo())return r("div",{class:"strip lost",role:"alert",children:[r("b",{children:"\u2715 NO CONNECTION"}),
r("span",{children:`All values are old${e?`, from ${En(e.time)}`:""}, and no alarm is shown. Trying again\u2026`})]});let[o,l,i]=[e?.alarms??0,e?.unacknowledged_alarms??0,e?.shelved_alarms??0],a=[l>0&&
`${l.toLocaleString("en")} not acknowledged`,o>l+i&&`${(o-l-i).toLocaleString("en")} active`,i>0&&`${i.toLocaleString("en")} shelved`],u=t&&!t.acknowledged&&!t.shelved;return r("div",{class:"strip",children:[
r("a",{href:se("alarms"),class:u?"calling":void 0,children:[u&&r(ho,{of:t.priority}),r("span",{class:"cut","aria-live":"polite",children:u?r(G,{of:t.text}):e&&(o>0?"No new alarms":"No alarms")}),r("b",
{children:a.filter(Boolean).join(", ")})]}),n>0&&r("a",{href:se(),children:r(Ne,{kind:"ask",children:`? ${pt(n,"question")}`})})]})}var Kc=new Map([["job",Ga],["plant",Ic],["trends",$c],["recipes",zc],["change",Oa],["history",Ra],["alarms",ka],["log",Ka]]);function Yd(){let[e="",...t]=he(bi),n=Kc.get(e)??nu,o=Le(null);return Ge(()=>{
o.current?.scrollTo(0,0),document.activeElement===document.body&&o.current?.focus()},[e]),r("div",{class:he(lt).state==="live"?"console":"console stale",children:[r("header",{children:[r(jc,{view:Kc.has(
e)&&e!=="job"?e:""}),r(Qc,{}),r(qc,{})]}),r("main",{ref:o,tabIndex:-1,children:r(n,{path:t},e==="job"?t[0]:e)})]})}function Yc(){let{state:e,epoch:t}=he(lt),n=e==="lost"?"There is no connection to the\
 controller. Trying again\u2026":"Connecting\u2026";return r(Q,{children:[e==="logged out"?r(Gc,{}):t>0?r(Yd,{}):r("main",{class:"door",children:n}),r(va,{}),r(_a,{})]})}async function Zc(){let e=/^#key=(.+)/.exec(location.hash)?.[1];return e===void 0?!1:(history.replaceState(null,"","#/"),await dn(fo("login",{key:e})),!0)}addEventListener("hashchange",()=>Zc().then(e=>e&&
Xn()));Zs(r(Yc,{}),document.body);Zc().then(Xn);})();
/*! preact

The MIT License (MIT)

Copyright (c) 2015-present Jason Miller

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE
SOFTWARE.
*/
/*! uplot

The MIT License (MIT)

Copyright (c) 2022 Leon Sorokin

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in
all copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN
THE SOFTWARE.
*/
